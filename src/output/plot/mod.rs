//! Curves and heat maps, for the terminal and as SVG.
