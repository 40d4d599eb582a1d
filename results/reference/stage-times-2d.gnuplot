# gnuplot stage-times-2d.gnuplot > stage-times-2d.svg
set encoding utf8
set terminal svg size 692,440 dynamic noenhanced font 'Helvetica,13' background '#ffffff'
set datafile separator comma
set key outside right top Left reverse samplen 2.5 spacing 1.15
set tics nomirror
set border 3
set grid linetype 1 linecolor '#e6e6e6'
set errorbars 0.6
set style fill solid border linecolor '#ffffff'
set title '2D: the stages of tensor4, each alone'
set xlabel 'polynomial degree'
set ylabel 'ns per DoF (measured)'
set xrange [0.4:8.6]
set yrange [0:6.7827]
set xtics ('1' 1, '2' 2, '3' 3, '4' 4, '5' 5, '6' 6, '7' 7, '8' 8)
plot \
  'stage-times-2d.csv' skip 1 every ::0::3 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#e69f00' title 'read_write', \
  'stage-times-2d.csv' skip 1 every ::4::7 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#009e73' title 'sum_factorization', \
  'stage-times-2d.csv' skip 1 every ::8::11 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#cc79a7' title 'quadrature', \
  'stage-times-2d.csv' skip 1 every ::12::15 using 1:2:3:4 with yerrorbars pointtype -1 linecolor '#0072b2' notitle, \
  'stage-times-2d.csv' skip 1 every ::12::15 using 1:2:5 with points pointtype 7 pointsize variable linewidth 1.4 dashtype 1 linecolor '#0072b2' title 'tensor4, whole'
