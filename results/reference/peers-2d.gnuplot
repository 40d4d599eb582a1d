# gnuplot peers-2d.gnuplot > peers-2d.svg
set encoding utf8
set terminal svg size 674,440 dynamic noenhanced font 'Helvetica,13' background '#ffffff'
set datafile separator comma
set key outside right top Left reverse samplen 2.5 spacing 1.15
set tics nomirror
set border 3
set grid linetype 1 linecolor '#e6e6e6'
set errorbars 0.6
set style fill solid border linecolor '#ffffff'
set title '2D: beside deal.II and PETSc'
set xlabel 'polynomial degree'
set ylabel 'MDoF/s (measured)'
set xrange [0.6:8.4]
set yrange [10.2537:927.932]
set logscale y
set ytics ('10' 10, '20' 20, '' 30 1, '' 40 1, '50' 50, '' 60 1, '' 70 1, '' 80 1, '' 90 1, '100' 100, '200' 200, '' 300 1, '' 400 1, '500' 500, '' 600 1, '' 700 1, '' 800 1, '' 900 1)
set xtics ('1' 1, '2' 2, '3' 3, '4' 4, '5' 5, '6' 6, '7' 7, '8' 8)
plot \
  'peers-2d.csv' skip 1 every ::0::3 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#e69f00' notitle, \
  'peers-2d.csv' skip 1 every ::0::3 using 1:2:5 with linespoints pointtype 9 pointsize variable linewidth 1.4 dashtype 1 linecolor '#e69f00' title 'scalar', \
  'peers-2d.csv' skip 1 every ::4::7 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#009e73' notitle, \
  'peers-2d.csv' skip 1 every ::4::7 using 1:2:5 with linespoints pointtype 15 pointsize variable linewidth 1.4 dashtype 1 linecolor '#009e73' title 'jacobian', \
  'peers-2d.csv' skip 1 every ::8::11 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#56b4e9' notitle, \
  'peers-2d.csv' skip 1 every ::8::11 using 1:2:5 with linespoints pointtype 5 pointsize variable linewidth 1.4 dashtype 1 linecolor '#56b4e9' title 'tensor2', \
  'peers-2d.csv' skip 1 every ::12::15 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#0072b2' notitle, \
  'peers-2d.csv' skip 1 every ::12::15 using 1:2:5 with linespoints pointtype 7 pointsize variable linewidth 1.4 dashtype 1 linecolor '#0072b2' title 'tensor4', \
  'peers-2d.csv' skip 1 every ::16::19 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#56b4e9' notitle, \
  'peers-2d.csv' skip 1 every ::16::19 using 1:2:5 with linespoints pointtype 4 pointsize variable linewidth 1.4 dashtype 2 linecolor '#56b4e9' title 'dealii-tensor2', \
  'peers-2d.csv' skip 1 every ::20::23 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#0072b2' notitle, \
  'peers-2d.csv' skip 1 every ::20::23 using 1:2:5 with linespoints pointtype 6 pointsize variable linewidth 1.4 dashtype 2 linecolor '#0072b2' title 'dealii-tensor4', \
  'peers-2d.csv' skip 1 every ::24::27 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#000000' notitle, \
  'peers-2d.csv' skip 1 every ::24::27 using 1:2:5 with linespoints pointtype 2 pointsize variable linewidth 1.4 dashtype 1 linecolor '#000000' title 'csr', \
  'peers-2d.csv' skip 1 every ::28::31 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#777777' notitle, \
  'peers-2d.csv' skip 1 every ::28::31 using 1:2:5 with linespoints pointtype 1 pointsize variable linewidth 1.4 dashtype 2 linecolor '#777777' title 'petsc-aij', \
  'peers-2d.csv' skip 1 every ::32::35 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#777777' notitle, \
  'peers-2d.csv' skip 1 every ::32::35 using 1:2:5 with linespoints pointtype 3 pointsize variable linewidth 1.4 dashtype 3 linecolor '#777777' title 'petsc-baij'
