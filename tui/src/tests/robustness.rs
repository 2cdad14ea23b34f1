//! Awkward names, every size and no colour.

use cusp_dpia::words::printable;
use cusp_protocol::{Finding, Named, PublicId};
use ratatui::style::{Color, Modifier};

use super::fixtures::*;
use super::{buffer, press, screen};
use crate::app::App;
use crate::theme;

/// Keys that lead through every view and popup.
const TOUR: [&str; 14] = [
    "",
    "↓",
    "←",
    "\n",
    "\x1b2",
    "d→→→→→\n名前",
    "\x1b3",
    "4",
    "5",
    "s",
    "\x1bm",
    "\x1b?G",
    "\x1b1/株",
    "\x1bc",
];

fn awkward() -> App {
    let long = "Very Long Name ".repeat(60);
    let children = [
        "\u{1b}[2J\u{1b}]0;title\u{7}\r\n\u{202e}",
        &long,
        "e\u{301} 👩‍👩‍👧",
        "株式会社クラウドサービス東京",
    ];
    let mut status = with_customer(party(&children), children[0]);
    status.name = children.concat();
    status.settings_error = Some(children[0].into());
    let mut all = Finding::new(names(&children), u64::from(u32::MAX), 1);
    all.named = vec![Named::new(PublicId::new("x.example").unwrap(), children[3].repeat(5), true)];
    let result = result(&children, vec![all, Finding::new(names(&children[3..]), 1, 0)]);
    status.services[0].overheard = Some(result.clone());
    status.services[0].subprocessors[0].data = names(&children);
    status.services.push(status.services[0].clone());
    status.services[1].name = children.concat();
    app(status, &[clear(), result])
}

#[test]
fn no_name_acts_on_the_terminal_or_breaks_a_border() {
    let mut app = awkward();
    for keys in TOUR {
        press(&mut app, keys);
        for (width, height) in [(38, 20), (53, 47), (80, 24), (81, 25), (160, 48)] {
            for line in screen(&app, width, height).lines() {
                assert_eq!(printable(line), line);
                if app.popup.is_none() && line.starts_with(['│', '┃']) {
                    assert_eq!(crate::text::width(line), usize::from(width), "{line}");
                    assert!(line.ends_with(['│', '┃', '█']), "{line}");
                }
            }
        }
    }
}

#[test]
fn every_size_shows_the_dashboard_or_says_that_it_cannot() {
    let mut app = awkward();
    for keys in TOUR {
        press(&mut app, keys);
        for width in [0, 1, 2, 25, 37, 38, 39, 71, 72, 75, 76, 104, 250] {
            for height in [0, 1, 6, 19, 20, 21, 27, 34, 70] {
                let screen = screen(&app, width, height);
                let fits = width >= 38 && height >= 20;
                assert_eq!(screen.starts_with(" cusp "), fits, "{screen}");
                assert!(
                    fits || width < 25 || height < 6 || screen.contains("too small"),
                    "{screen}"
                );
            }
        }
    }
}

#[test]
fn with_no_colour_the_selection_still_stands_out() {
    let mut screen = buffer(&app(shop(), &[found()]), 80, 24);
    assert!(
        screen.content.iter().all(|cell| cell.bg == Color::Reset),
        "the background is the user's"
    );
    theme::bleach(&mut screen);
    assert!(screen.content.iter().all(|cell| cell.fg == Color::Reset));
    let mark = screen.content.iter().find(|cell| cell.symbol() == "›").unwrap();
    assert!(mark.modifier.contains(Modifier::REVERSED));
}
