//! The pen that draws a page: where it stands, and with which font.

use std::rc::Rc;

use super::font::Font;

#[derive(Clone, Copy)]
pub(super) struct Matrix(pub(super) [f32; 6]);

#[derive(Clone)]
pub(super) struct State<'a> {
    pub(super) page_matrix: Matrix,
    pub(super) font: Option<Rc<Font<'a>>>,
    pub(super) size: f32,
    pub(super) character_spacing: f32,
    pub(super) word_spacing: f32,
    pub(super) stretch: f32,
    pub(super) leading: f32,
    /// Where the next letter goes, and where its line began.
    text_matrix: Matrix,
    line_matrix: Matrix,
}

impl State<'_> {
    pub(super) fn new() -> Self {
        Self {
            page_matrix: Matrix::IDENTITY,
            font: None,
            size: 1.0,
            character_spacing: 0.0,
            word_spacing: 0.0,
            stretch: 1.0,
            leading: 0.0,
            text_matrix: Matrix::IDENTITY,
            line_matrix: Matrix::IDENTITY,
        }
    }

    pub(super) fn start_line(&mut self, matrix: Matrix) {
        (self.text_matrix, self.line_matrix) = (matrix, matrix);
    }

    pub(super) fn next_line(&mut self, x: f32, y: f32) {
        self.start_line(Matrix([1.0, 0.0, 0.0, 1.0, x, y]).then(self.line_matrix));
    }

    pub(super) fn advance(&mut self, by: f32) {
        self.text_matrix =
            Matrix([1.0, 0.0, 0.0, 1.0, by * self.stretch, 0.0]).then(self.text_matrix);
    }

    /// The pen's position and the font's size on the page, turned so that the text runs level.
    pub(super) fn position(&self) -> ((f32, f32), f32) {
        let [a, b, c, d, x, y] = self.text_matrix.then(self.page_matrix).0;
        let turned = if a.abs() >= b.abs() {
            (x * a.signum(), y * a.signum())
        } else {
            (y * b.signum(), -x * b.signum())
        };
        (turned, (self.size * c.hypot(d)).abs())
    }
}

impl Matrix {
    pub(super) const IDENTITY: Self = Self([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    pub(super) fn apply(self, x: f32, y: f32) -> (f32, f32) {
        let [a, b, c, d, e, f] = self.0;
        (x * a + y * c + e, x * b + y * d + f)
    }

    pub(super) fn then(self, next: Self) -> Self {
        let ([a, b, c, d, e, f], [g, h, i, j, ..]) = (self.0, next.0);
        let (x, y) = next.apply(e, f);
        Self([a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j, x, y])
    }
}
