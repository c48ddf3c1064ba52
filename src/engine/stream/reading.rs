//! How the settings say that a frame is read.

use crate::error::Error;
use crate::mask::{AutoThreshold, BitMask, Channel, Frame, PixelFormat, Reading};
use crate::settings::{Objects, Settings};

/// How the mask is read: the frame itself, or the grey mask that the background makes of it.
pub fn of_frame(
    frame: &Frame,
    settings: &Settings,
    auto: &mut AutoThreshold,
) -> Result<Reading, Error> {
    if settings.subtract_background {
        if !frame.format.is_pictorial() {
            let problem = "needs pictures of 8 or 16 bits, and this frame is a mask".into();
            return Err(Error::Setting { name: "subtract-background".into(), problem });
        }
        return Ok(Reading::new(
            PixelFormat::Gray8,
            Channel::Auto,
            settings.threshold,
            settings.invert,
        )?);
    }
    // Ignored values show that the others are labels, though not in video, whose black is not 0.
    let has_labels = settings.objects.tells_values_apart()
        || !settings.values.is_empty()
        || !settings.ignore_values.is_empty() && !frame.is_yuv() && frame.format.is_pictorial();
    Ok(of_mask(frame, settings, (!has_labels).then_some(auto))?
        .choosing(&settings.values, &settings.ignore_values))
}

/// How each mask of a stack is read. All must be as large as `frame`.
pub fn of_stack<'a>(
    masks: &'a [(u32, Frame<'a>)],
    &Frame { width, height, .. }: &Frame,
    settings: &Settings,
    auto: &mut AutoThreshold,
) -> Result<Vec<(u32, &'a Frame<'a>, Reading)>, Error> {
    if !matches!(settings.objects, Objects::Instances | Objects::Labels)
        || settings.subtract_background
    {
        let problem = "must be instances or labels for a stack of masks".into();
        return Err(Error::Setting { name: "objects".into(), problem });
    }
    if let Some((_, odd)) = masks.iter().find(|(_, own)| (own.width, own.height) != (width, height))
    {
        let problem =
            format!("has a mask of {}x{} among those of {width}x{height}", odd.width, odd.height);
        return Err(Error::Setting { name: "stack".into(), problem });
    }
    let mut read = |mask| of_mask(mask, settings, Some(auto));
    // All masks have a say in the threshold, before any is read by it.
    masks.iter().try_for_each(|(_, mask)| read(mask).map(drop))?;
    masks.iter().map(|(value, mask)| Ok((*value, mask, read(mask)?))).collect()
}

/// Without `auto`, the values are labels. A mask of a stack is set or clear, whatever `objects` says.
fn of_mask(
    frame: &Frame,
    settings: &Settings,
    auto: Option<&mut AutoThreshold>,
) -> Result<Reading, Error> {
    let with = |threshold| Reading::new(frame.format, settings.channel, threshold, settings.invert);
    if frame.format == PixelFormat::Float32 {
        let given = settings.float_threshold.or(settings.threshold.map(f64::from));
        return Ok(with(None)?.of_floats(frame, given.or(auto.is_none().then_some(0.5))));
    }
    let given = settings.threshold.or(settings.float_threshold.map(|given| given as u32));
    Ok(with(match auto {
        _ if given.is_some() => given,
        Some(auto) if frame.format.is_pictorial() => {
            auto.look(frame, &with(None)?);
            auto.value
        }
        _ => Some(0),
    })?)
}

/// Each pixel's value if it is set, as an engine with `settings` would read this frame alone.
pub fn set_values(frame: &Frame, settings: &Settings) -> Result<Vec<Option<u32>>, Error> {
    let reading = of_frame(frame, settings, &mut AutoThreshold::default())?;
    let mut mask = BitMask::new(frame.width, frame.height);
    reading.pack(fearless_simd::Level::new(), frame, 0, mask.rows_mut(0..frame.height as usize));
    let mut values = vec![None; frame.width as usize * frame.height as usize];
    for (x, y) in mask.runs().flat_map(|run| run.columns().map(move |x| (x, run.y as usize))) {
        values[y * frame.width as usize + x] = Some(reading.value(frame, x, y));
    }
    Ok(values)
}
