//! Pictures, and the frames in their codes.

use coldsign::qr::{Animation, Collector};

pub fn pictures(data: &[u8]) {
    coldsign::fuzzing::pictures(data);
}

/// The first byte says what the rest is: 0 lines of frames, 1 a compressed document once it is
/// inflated, and any other a document.
pub fn frames(data: &[u8]) {
    let Some((&form, bytes)) = data.split_first() else { return };
    let document = match form {
        0 => collect(String::from_utf8_lossy(bytes).lines()),
        1 => collect([coldsign::fuzzing::compressed_frame(bytes).as_str()]),
        _ => Ok(bytes.to_vec()),
    };
    if let Some(document) = document.ok().filter(|document| document.len() <= 16_384) {
        let animation = Animation::compressed(&document, 10 + usize::from(form)).unwrap();
        assert_eq!(collect(animation.frames().iter().map(String::as_str)), Ok(document));
    }
}

fn collect<'a>(lines: impl IntoIterator<Item = &'a str>) -> coldsign::Result<Vec<u8>> {
    let mut collector = Collector::default();
    lines.into_iter().try_for_each(|line| collector.add_line(line))?;
    collector.finish()
}
