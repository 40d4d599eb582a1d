# gnuplot solve-time-3d.gnuplot > solve-time-3d.svg
set encoding utf8
set terminal svg size 728,440 dynamic noenhanced font 'Helvetica,13' background '#ffffff'
set datafile separator comma
set key outside right top Left reverse samplen 2.5 spacing 1.15
set tics nomirror
set border 3
set grid linetype 1 linecolor '#e6e6e6'
set errorbars 0.6
set style fill solid border linecolor '#ffffff'
set title '3D: the whole solve, with set-up'
set xlabel 'polynomial degree'
set ylabel 'µs per DoF (measured)'
set xrange [0.6:4.4]
set yrange [4.59027:1911.78]
set logscale y
set ytics ('1' 1, '2' 2, '' 3 1, '' 4 1, '5' 5, '' 6 1, '' 7 1, '' 8 1, '' 9 1, '10' 10, '20' 20, '' 30 1, '' 40 1, '50' 50, '' 60 1, '' 70 1, '' 80 1, '' 90 1, '100' 100, '200' 200, '' 300 1, '' 400 1, '500' 500, '' 600 1, '' 700 1, '' 800 1, '' 900 1, '1000' 1000, '2000' 2000, '' 3000 1, '' 4000 1, '5000' 5000, '' 6000 1, '' 7000 1, '' 8000 1, '' 9000 1)
set xtics ('1' 1, '2' 2, '3' 3, '4' 4, '5' 5, '6' 6, '7' 7, '8' 8)
plot \
  'solve-time-3d.csv' skip 1 every ::0::3 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#0072b2' notitle, \
  'solve-time-3d.csv' skip 1 every ::0::3 using 1:2:5 with linespoints pointtype 7 pointsize variable linewidth 1.4 dashtype 1 linecolor '#0072b2' title 'gmg', \
  'solve-time-3d.csv' skip 1 every ::4::7 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#0072b2' notitle, \
  'solve-time-3d.csv' skip 1 every ::4::7 using 1:2:5 with linespoints pointtype 7 pointsize variable linewidth 1.4 dashtype 2 linecolor '#0072b2' title 'gmg, exact Newton', \
  'solve-time-3d.csv' skip 1 every ::8::8 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#56b4e9' notitle, \
  'solve-time-3d.csv' skip 1 every ::8::8 using 1:2:5 with linespoints pointtype 5 pointsize variable linewidth 1.4 dashtype 2 linecolor '#56b4e9' title 'gmg-paper, exact Newton', \
  'solve-time-3d.csv' skip 1 every ::9::10 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#d55e00' notitle, \
  'solve-time-3d.csv' skip 1 every ::9::10 using 1:2:5 with linespoints pointtype 11 pointsize variable linewidth 1.4 dashtype 1 linecolor '#d55e00' title 'amg-ml', \
  'solve-time-3d.csv' skip 1 every ::11::12 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#d55e00' notitle, \
  'solve-time-3d.csv' skip 1 every ::11::12 using 1:2:5 with linespoints pointtype 11 pointsize variable linewidth 1.4 dashtype 2 linecolor '#d55e00' title 'amg-ml, exact Newton', \
  'solve-time-3d.csv' skip 1 every ::13::14 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#e69f00' notitle, \
  'solve-time-3d.csv' skip 1 every ::13::14 using 1:2:5 with linespoints pointtype 9 pointsize variable linewidth 1.4 dashtype 1 linecolor '#e69f00' title 'amg-gamg', \
  'solve-time-3d.csv' skip 1 every ::15::16 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#cc79a7' notitle, \
  'solve-time-3d.csv' skip 1 every ::15::16 using 1:2:5 with linespoints pointtype 13 pointsize variable linewidth 1.4 dashtype 1 linecolor '#cc79a7' title 'amg-hypre'
