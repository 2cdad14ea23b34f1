//! Supplier lists in; risk register and reports out.
