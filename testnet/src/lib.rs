//! Many cusp peers from one graph file.
