//! Events on the bus, and in the file at `events-location`.

use serde_json::Value;

use super::properties::Properties;
use crate::plugin::lock;
use crate::results::{Event, Moment};

const MESSAGE: &str = "robusthull-event";

/// Writes the events, and adds to `messages` those that are to be posted.
pub fn report(
    events: &[Event],
    moment: &Moment,
    properties: &Properties,
    messages: &mut Vec<gst::Structure>,
) -> Result<(), gst::ErrorMessage> {
    let lines: Vec<_> = events.iter().map(|event| moment.line(event)).collect();
    messages
        .extend(lines.iter().filter(|_| !properties.withholds_events).map(|line| message(line)));
    let Some(file) = properties.event_lines() else { return Ok(()) };
    // An earlier run's events must go, however long the first of this one takes.
    lock(file).drop_old_lines()?;
    lines.iter().try_for_each(|line| lock(file).write(line))
}

/// The fields of a JSON line. Whole numbers are 64-bit and unsigned.
fn message(line: &str) -> gst::Structure {
    let fields: serde_json::Map<_, _> = serde_json::from_str(line).unwrap_or_default();
    let mut message = gst::Structure::new_empty(MESSAGE);
    for (name, value) in fields {
        match value {
            Value::String(text) => message.set(name, text),
            Value::Number(number) => match number.as_u64() {
                Some(whole) => message.set(name, whole),
                None => message.set(name, number.as_f64().unwrap_or_default()),
            },
            _ => {}
        }
    }
    message
}
