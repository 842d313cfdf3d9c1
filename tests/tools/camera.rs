//! What a camera would see of a terminal.

use image::{GrayImage, Luma};

/// Draws a screen whose own background has the shade `theme`, and whose text has the opposite.
pub(crate) fn photograph(screen: &str, theme: u8) -> GrayImage {
    let mut image = GrayImage::from_pixel(500, 500, Luma([theme]));
    let (mut ink, mut paper) = (!theme, theme);
    for (line, row) in screen.lines().zip(1..) {
        let (mut characters, mut column) = (line.chars(), 2);
        while let Some(character) = characters.next() {
            if character == '\x1b' {
                match characters.by_ref().take_while(|c| *c != 'm').collect::<String>().as_str() {
                    "[38;5;16" => ink = 0,
                    "[48;5;16" => paper = 0,
                    "[48;5;231" => paper = 255,
                    _ => (ink, paper) = (!theme, theme),
                }
                continue;
            }
            for (x, y) in (0..32).map(|pixel| (pixel % 4, pixel / 4)) {
                let is_inked = character == '█' || character == if y < 4 { '▀' } else { '▄' };
                image[(column * 4 + x, row * 8 + y)] = Luma([if is_inked { ink } else { paper }]);
            }
            column += 1;
        }
    }
    image
}
