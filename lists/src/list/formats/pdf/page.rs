//! Follows a page's drawing instructions, to learn where each run of text stands.
//!
//! The operators are those of ISO 32000-1, chapters 8 and 9.

use std::collections::HashMap;
use std::rc::Rc;

use lopdf::content::Content;
use lopdf::{Dictionary, Document, Object, ObjectId};

use super::font::Font;
use super::load::Allowance;
use super::state::{Matrix, State};
use crate::list::ListError;

/// How deeply forms may draw other forms, and states be saved within states.
const MAX_FORM_DEPTH: usize = 8;
const MAX_SAVED: usize = 256;
/// The most thin lines on one page that are checked for striking out text.
const MAX_RULES: usize = 5000;

/// Text on one baseline with no wide gap in it. Positions are in points, with `y` going up.
pub(super) struct Run {
    pub(super) text: String,
    pub(super) left: f32,
    pub(super) right: f32,
    pub(super) y: f32,
    pub(super) size: f32,
    pub(super) is_bold: bool,
}

#[derive(Default)]
pub(super) struct Page {
    /// In the order of drawing, which is the order of reading in all but a few files.
    pub(super) runs: Vec<Run>,
    /// Thin level lines, each as its left, right and height.
    pub(super) rules: Vec<[f32; 3]>,
    pub(super) has_large_picture: bool,
    pub(super) is_damaged: bool,
}

pub(super) struct Interpreter<'a> {
    file: &'a Document,
    allowance: Allowance,
    fonts: HashMap<*const Dictionary, Rc<Font<'a>>>,
    page: Page,
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(file: &'a Document) -> Self {
        Self { file, allowance: Allowance::new(), fonts: HashMap::new(), page: Page::default() }
    }

    pub(super) fn page(&mut self, id: ObjectId) -> Result<Page, ListError> {
        let file = self.file;
        let mut content = Vec::new();
        for part in file.get_page_contents(id) {
            let stream = file.get_object(part).and_then(Object::as_stream).ok();
            let unpacked =
                stream.map(|stream| self.allowance.unpack(stream)).transpose()?.flatten();
            self.page.is_damaged |= unpacked.is_none();
            content.extend(unpacked.into_iter().flatten().chain([b'\n']));
        }
        self.allowance.check_values(&content)?;
        let (own, inherited) = file.get_page_resources(id).unwrap_or_default();
        let inherited = inherited.into_iter().filter_map(|id| file.get_dictionary(id).ok());
        let resources: Vec<&Dictionary> = own.into_iter().chain(inherited).collect();
        self.draw(&content, &resources, State::new(), 0)?;
        Ok(std::mem::take(&mut self.page))
    }

    fn draw(
        &mut self,
        content: &[u8],
        resources: &[&'a Dictionary],
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), ListError> {
        let (mut saved, mut pen) = (Vec::new(), (0.0, 0.0));
        for operation in Content::decode_iter(content) {
            let Ok(operation) = operation else {
                self.page.is_damaged = true;
                break;
            };
            self.allowance.spend(16)?;
            let operands = &operation.operands;
            let numbers: Vec<f32> = operands.iter().filter_map(|n| n.as_float().ok()).collect();
            match (operation.operator.as_str(), &numbers[..]) {
                ("q", _) if saved.len() < MAX_SAVED => saved.push(state.clone()),
                ("Q", _) => state = saved.pop().unwrap_or(state),
                ("cm", &[a, b, c, d, e, f]) => {
                    state.page_matrix = Matrix([a, b, c, d, e, f]).then(state.page_matrix)
                }
                ("BT", _) => state.start_line(Matrix::IDENTITY),
                ("Tm", &[a, b, c, d, e, f]) => state.start_line(Matrix([a, b, c, d, e, f])),
                ("Td", &[x, y]) => state.next_line(x, y),
                ("TD", &[x, y]) => {
                    state.leading = -y;
                    state.next_line(x, y);
                }
                ("T*", _) => state.next_line(0.0, -state.leading),
                ("TL", &[leading]) => state.leading = leading,
                ("Tc", &[spacing]) => state.character_spacing = spacing,
                ("Tw", &[spacing]) => state.word_spacing = spacing,
                ("Tz", &[percent]) => state.stretch = percent / 100.0,
                ("Tf", &[size]) => {
                    (state.font, state.size) = (self.font(resources, &operands[0])?, size)
                }
                ("Tj" | "TJ", _) => {
                    operands.iter().try_for_each(|shown| self.show(shown, &mut state))?
                }
                ("'" | "\"", _) => {
                    state.next_line(0.0, -state.leading);
                    operands
                        .last()
                        .into_iter()
                        .try_for_each(|shown| self.show(shown, &mut state))?;
                }
                ("m", &[x, y]) => pen = state.page_matrix.apply(x, y),
                ("l", &[x, y]) => {
                    let from = std::mem::replace(&mut pen, state.page_matrix.apply(x, y));
                    self.rule(from, pen);
                }
                ("re", &[x, y, width, height]) => {
                    self.rule(
                        state.page_matrix.apply(x, y),
                        state.page_matrix.apply(x + width, y + height),
                    );
                }
                ("BI", _) => self.picture(&state),
                ("Do", _) if !operands.is_empty() => {
                    self.embedded(resources, &operands[0], &state, depth)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn resource(
        &self,
        resources: &[&'a Dictionary],
        kind: &[u8],
        name: &Object,
    ) -> Option<&'a Object> {
        resources.iter().find_map(|all| {
            let of_kind = all.get_deref(kind, self.file).and_then(Object::as_dict).ok()?;
            of_kind.get_deref(name.as_name().ok()?, self.file).ok()
        })
    }

    fn font(
        &mut self,
        resources: &[&'a Dictionary],
        name: &Object,
    ) -> Result<Option<Rc<Font<'a>>>, ListError> {
        let found = self.resource(resources, b"Font", name).and_then(|font| font.as_dict().ok());
        let Some(font) = found else { return Ok(None) };
        let key = std::ptr::from_ref(font);
        if !self.fonts.contains_key(&key) {
            self.fonts.insert(key, Rc::new(Font::load(self.file, font, &mut self.allowance)?));
        }
        Ok(self.fonts.get(&key).cloned())
    }

    /// Draws a picture, or a form: a part of a page that is stored by itself.
    fn embedded(
        &mut self,
        resources: &[&'a Dictionary],
        name: &Object,
        state: &State<'a>,
        depth: usize,
    ) -> Result<(), ListError> {
        let found = self.resource(resources, b"XObject", name).and_then(|o| o.as_stream().ok());
        let Some(stream) = found else { return Ok(()) };
        let get = |key: &[u8]| stream.dict.get_deref(key, self.file);
        if get(b"Subtype").and_then(Object::as_name).ok() != Some(b"Form") {
            self.picture(state);
            return Ok(());
        }
        let mut state = state.clone();
        let numbers = get(b"Matrix").and_then(Object::as_array).into_iter().flatten().take(6);
        if let Ok(matrix) = numbers.filter_map(|n| n.as_float().ok()).collect::<Vec<_>>().try_into()
        {
            state.page_matrix = Matrix(matrix).then(state.page_matrix);
        }
        let own = get(b"Resources").and_then(Object::as_dict).ok();
        let resources: Vec<_> = own.into_iter().chain(resources.iter().copied()).collect();
        match self.allowance.unpack(stream)?.filter(|_| depth < MAX_FORM_DEPTH) {
            Some(content) => self.draw(&content, &resources, state, depth + 1)?,
            None => self.page.is_damaged = true,
        }
        Ok(())
    }

    /// A picture fills the unit square, so the matrix gives its area. A logo is far smaller.
    fn picture(&mut self, state: &State) {
        let [a, b, c, d, ..] = state.page_matrix.0;
        self.page.has_large_picture |= (a * d - b * c).abs() > 200.0 * 200.0;
    }

    fn rule(&mut self, from: (f32, f32), to: (f32, f32)) {
        if (from.1 - to.1).abs() < 2.0 && self.page.rules.len() < MAX_RULES {
            self.page.rules.push([from.0.min(to.0), from.0.max(to.0), from.1.midpoint(to.1)]);
        }
    }

    /// Shows a string, or an array of strings with the shifts between them.
    fn show(&mut self, shown: &Object, state: &mut State) -> Result<(), ListError> {
        let codes = match shown {
            Object::Array(parts) => {
                return parts.iter().try_for_each(|part| self.show(part, state));
            }
            Object::String(codes, _) => codes,
            shift => {
                state.advance(-shift.as_float().unwrap_or(0.0) / 1000.0 * state.size);
                return Ok(());
            }
        };
        let Some(font) = state.font.clone() else {
            self.page.is_damaged = true;
            return Ok(());
        };
        for code in codes.chunks(font.code_length) {
            let (from, size) = state.position();
            let word_spacing = if code == b" " { state.word_spacing } else { 0.0 };
            state.advance(font.width(code) * state.size);
            let (right, text) = (state.position().0.0, font.text(code));
            state.advance(state.character_spacing + word_spacing);
            self.allowance.spend(8 + text.len())?;
            let follows = |run: &&mut Run| {
                run.is_bold == font.is_bold
                    && (run.y - from.1).abs() < 0.1 * size
                    && (from.0 - run.right).abs() < 0.12 * size
                    && !run.text.ends_with(' ')
            };
            if let Some(run) = self.page.runs.last_mut().filter(follows) {
                run.text.push_str(&text);
                run.right = right;
            } else if size.is_normal() && (from.0 + from.1 + right).is_finite() {
                self.allowance.spend(128)?;
                let (left, y) = from;
                self.page.runs.push(Run { text, left, right, y, size, is_bold: font.is_bold });
            }
        }
        Ok(())
    }
}
