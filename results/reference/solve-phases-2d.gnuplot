# gnuplot solve-phases-2d.gnuplot > solve-phases-2d.svg
set encoding utf8
set terminal svg size 662,440 dynamic noenhanced font 'Helvetica,13' background '#ffffff'
set datafile separator comma
set key outside right top Left reverse samplen 2.5 spacing 1.15
set tics nomirror
set border 3
set grid linetype 1 linecolor '#e6e6e6'
set errorbars 0.6
set style fill solid border linecolor '#ffffff'
set title '2D: gmg by phase, on the largest mesh of each degree'
set xlabel 'polynomial degree'
set ylabel 'µs per DoF (measured)'
set xrange [0.4:8.6]
set yrange [0:7.66417]
set xtics ('1' 1, '2' 2, '3' 3, '4' 4, '5' 5, '6' 6, '7' 7, '8' 8)
plot \
  'solve-phases-2d.csv' skip 1 every ::0::3 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#777777' title 'setup', \
  'solve-phases-2d.csv' skip 1 every ::4::7 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#e69f00' title 'residual', \
  'solve-phases-2d.csv' skip 1 every ::8::11 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#56b4e9' title 'tangent', \
  'solve-phases-2d.csv' skip 1 every ::12::15 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#0072b2' title 'smoothing', \
  'solve-phases-2d.csv' skip 1 every ::16::19 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#009e73' title 'transfer', \
  'solve-phases-2d.csv' skip 1 every ::20::23 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#d55e00' title 'coarse_solve', \
  'solve-phases-2d.csv' skip 1 every ::24::27 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#f0e442' title 'halo', \
  'solve-phases-2d.csv' skip 1 every ::28::31 using 1:2:($1-0.35):($1+0.35):3:4 with boxxyerror fillcolor '#cc79a7' title 'dot_products'
