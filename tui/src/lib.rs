//! The cusp dashboard.
