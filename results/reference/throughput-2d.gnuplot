# gnuplot throughput-2d.gnuplot > throughput-2d.svg
set encoding utf8
set terminal svg size 638,440 dynamic noenhanced font 'Helvetica,13' background '#ffffff'
set datafile separator comma
set key outside right top Left reverse samplen 2.5 spacing 1.15
set tics nomirror
set border 3
set grid linetype 1 linecolor '#e6e6e6'
set errorbars 0.6
set style fill solid border linecolor '#ffffff'
set title '2D: from cache to memory, at degree 2'
set xlabel 'DoFs'
set ylabel 'MDoF/s (measured)'
set xrange [568.889:3.89837e+06]
set logscale x
set format x '%.0e'
set yrange [36.2844:676.124]
set logscale y
set ytics ('10' 10, '20' 20, '' 30 1, '' 40 1, '50' 50, '' 60 1, '' 70 1, '' 80 1, '' 90 1, '100' 100, '200' 200, '' 300 1, '' 400 1, '500' 500, '' 600 1, '' 700 1, '' 800 1, '' 900 1)
plot \
  'throughput-2d.csv' skip 1 every ::0::6 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#000000' notitle, \
  'throughput-2d.csv' skip 1 every ::0::6 using 1:2:5 with linespoints pointtype 2 pointsize variable linewidth 1.4 dashtype 1 linecolor '#000000' title 'csr', \
  'throughput-2d.csv' skip 1 every ::7::13 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#0072b2' notitle, \
  'throughput-2d.csv' skip 1 every ::7::13 using 1:2:5 with linespoints pointtype 7 pointsize variable linewidth 1.4 dashtype 1 linecolor '#0072b2' title 'tensor4', \
  'throughput-2d.csv' skip 1 every ::14::20 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#009e73' notitle, \
  'throughput-2d.csv' skip 1 every ::14::20 using 1:2:5 with linespoints pointtype 15 pointsize variable linewidth 1.4 dashtype 1 linecolor '#009e73' title 'jacobian'
