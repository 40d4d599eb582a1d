# gnuplot roofline-2d.gnuplot > roofline-2d.svg
set encoding utf8
set terminal svg size 746,440 dynamic noenhanced font 'Helvetica,13' background '#ffffff'
set datafile separator comma
set key outside right top Left reverse samplen 2.5 spacing 1.15
set tics nomirror
set border 3
set grid linetype 1 linecolor '#e6e6e6'
set errorbars 0.6
set style fill solid border linecolor '#ffffff'
set title '2D: roofline; markers grow with the degree'
set xlabel 'arithmetic intensity in flop/byte (modelled)'
set ylabel 'GFlop/s (modelled flops, measured time)'
set xrange [0.125:8.44711]
set logscale x
set xtics ('0.1' 0.1, '0.2' 0.2, '' 0.3 1, '' 0.4 1, '0.5' 0.5, '' 0.6 1, '' 0.7 1, '' 0.8 1, '' 0.9 1, '1' 1, '2' 2, '' 3 1, '' 4 1, '5' 5, '' 6 1, '' 7 1, '' 8 1, '' 9 1)
set yrange [4.40672:303.656]
set logscale y
set ytics ('1' 1, '2' 2, '' 3 1, '' 4 1, '5' 5, '' 6 1, '' 7 1, '' 8 1, '' 9 1, '10' 10, '20' 20, '' 30 1, '' 40 1, '50' 50, '' 60 1, '' 70 1, '' 80 1, '' 90 1, '100' 100, '200' 200, '' 300 1, '' 400 1, '500' 500, '' 600 1, '' 700 1, '' 800 1, '' 900 1)
plot \
  'roofline-2d.csv' skip 1 every ::0::3 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#000000' notitle, \
  'roofline-2d.csv' skip 1 every ::0::3 using 1:2:5 with linespoints pointtype 2 pointsize variable linewidth 1.4 dashtype 1 linecolor '#000000' title 'csr', \
  'roofline-2d.csv' skip 1 every ::4::7 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#e69f00' notitle, \
  'roofline-2d.csv' skip 1 every ::4::7 using 1:2:5 with linespoints pointtype 9 pointsize variable linewidth 1.4 dashtype 1 linecolor '#e69f00' title 'scalar', \
  'roofline-2d.csv' skip 1 every ::8::11 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#56b4e9' notitle, \
  'roofline-2d.csv' skip 1 every ::8::11 using 1:2:5 with linespoints pointtype 5 pointsize variable linewidth 1.4 dashtype 1 linecolor '#56b4e9' title 'tensor2', \
  'roofline-2d.csv' skip 1 every ::12::15 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#0072b2' notitle, \
  'roofline-2d.csv' skip 1 every ::12::15 using 1:2:5 with linespoints pointtype 7 pointsize variable linewidth 1.4 dashtype 1 linecolor '#0072b2' title 'tensor4', \
  'roofline-2d.csv' skip 1 every ::16::19 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#cc79a7' notitle, \
  'roofline-2d.csv' skip 1 every ::16::19 using 1:2:5 with linespoints pointtype 13 pointsize variable linewidth 1.4 dashtype 1 linecolor '#cc79a7' title 'tensor4-ns', \
  'roofline-2d.csv' skip 1 every ::20::23 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#009e73' notitle, \
  'roofline-2d.csv' skip 1 every ::20::23 using 1:2:5 with linespoints pointtype 15 pointsize variable linewidth 1.4 dashtype 1 linecolor '#009e73' title 'jacobian', \
  'roofline-2d.csv' skip 1 every ::24::27 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#d55e00' notitle, \
  'roofline-2d.csv' skip 1 every ::24::27 using 1:2:5 with linespoints pointtype 11 pointsize variable linewidth 1.4 dashtype 1 linecolor '#d55e00' title 'recompute', \
  'roofline-2d.csv' skip 1 every ::28::29 using 1:2 with lines linewidth 1.6 dashtype 1 linecolor '#555555' title 'peak, 225 GFlop/s', \
  'roofline-2d.csv' skip 1 every ::30::31 using 1:2 with lines linewidth 1.6 dashtype 2 linecolor '#555555' title 'without FMA, 113 GFlop/s', \
  'roofline-2d.csv' skip 1 every ::32::33 using 1:2 with lines linewidth 1.6 dashtype 3 linecolor '#555555' title 'without SIMD, 14.2 GFlop/s', \
  'roofline-2d.csv' skip 1 every ::34::35 using 1:2 with lines linewidth 1.6 dashtype 1 linecolor '#555555' title 'memory, 82.3 GB/s'
