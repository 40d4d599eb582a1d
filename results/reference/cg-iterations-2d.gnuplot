# gnuplot cg-iterations-2d.gnuplot > cg-iterations-2d.svg
set encoding utf8
set terminal svg size 644,440 dynamic noenhanced font 'Helvetica,13' background '#ffffff'
set datafile separator comma
set key outside right top Left reverse samplen 2.5 spacing 1.15
set tics nomirror
set border 3
set grid linetype 1 linecolor '#e6e6e6'
set errorbars 0.6
set style fill solid border linecolor '#ffffff'
set title '2D: CG to 1e-6, under exact Newton'
set xlabel 'polynomial degree'
set ylabel 'iterations per linear solve (measured)'
set xrange [0.6:8.4]
set yrange [6.59259:306.045]
set logscale y
set ytics ('1' 1, '2' 2, '' 3 1, '' 4 1, '5' 5, '' 6 1, '' 7 1, '' 8 1, '' 9 1, '10' 10, '20' 20, '' 30 1, '' 40 1, '50' 50, '' 60 1, '' 70 1, '' 80 1, '' 90 1, '100' 100, '200' 200, '' 300 1, '' 400 1, '500' 500, '' 600 1, '' 700 1, '' 800 1, '' 900 1)
set xtics ('1' 1, '2' 2, '3' 3, '4' 4, '5' 5, '6' 6, '7' 7, '8' 8)
plot \
  'cg-iterations-2d.csv' skip 1 every ::0::3 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#0072b2' notitle, \
  'cg-iterations-2d.csv' skip 1 every ::0::3 using 1:2:5 with linespoints pointtype 7 pointsize variable linewidth 1.4 dashtype 1 linecolor '#0072b2' title 'gmg', \
  'cg-iterations-2d.csv' skip 1 every ::4::6 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#56b4e9' notitle, \
  'cg-iterations-2d.csv' skip 1 every ::4::6 using 1:2:5 with linespoints pointtype 5 pointsize variable linewidth 1.4 dashtype 1 linecolor '#56b4e9' title 'gmg-paper', \
  'cg-iterations-2d.csv' skip 1 every ::7::10 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#d55e00' notitle, \
  'cg-iterations-2d.csv' skip 1 every ::7::10 using 1:2:5 with linespoints pointtype 11 pointsize variable linewidth 1.4 dashtype 1 linecolor '#d55e00' title 'amg-ml'
