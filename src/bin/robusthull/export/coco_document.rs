//! A COCO file that is to be added to. All that it has is kept to the letter, whoever wrote it.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;
use serde::de::Error;
use serde_json::value::RawValue;
use serde_json::{Value, json};

#[derive(Default)]
pub struct Document {
    pub(super) images: Vec<Item>,
    pub(super) annotations: Vec<Item>,
    pub categories: Vec<Value>,
    /// The other fields, as JSON.
    pub(super) rest: BTreeMap<String, String>,
}

pub(super) struct Item {
    pub id: String,
    /// An image's file, or the id of an annotation's image.
    image: String,
    pub text: Box<RawValue>,
}

impl Document {
    pub fn new(description: &str) -> Self {
        let info = json!({"description": description, "contributor": "robusthull"});
        let rest = [("info".into(), info.to_string()), ("licenses".into(), "[]".into())].into();
        Self { rest, ..Self::default() }
    }

    pub fn read(text: &str) -> serde_json::Result<Self> {
        let mut fields: BTreeMap<String, &RawValue> = serde_json::from_str(text)?;
        let mut field =
            |name| fields.remove(name).map(RawValue::get).ok_or_else(|| Error::missing_field(name));
        Ok(Self {
            images: items(field("images")?)?,
            annotations: items(field("annotations")?)?,
            categories: serde_json::from_str(field("categories")?)?,
            rest: fields.into_iter().map(|(name, value)| (name, value.get().into())).collect(),
        })
    }

    /// Of the images' files.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.images.iter().map(|image| &*image.image)
    }

    /// The same for those that have annotations.
    pub fn annotated(&self) -> impl Iterator<Item = &str> {
        let ids: HashSet<_> = self.annotations.iter().map(|own| &own.image).collect();
        self.images.iter().filter(move |image| ids.contains(&image.id)).map(|image| &*image.image)
    }

    /// Takes out the images with these `names`, and their annotations.
    pub fn remove(&mut self, names: &HashSet<String>) {
        let removed = self.images.extract_if(.., |image| names.contains(&image.image));
        let ids: HashSet<_> = removed.map(|image| image.id).collect();
        self.annotations.retain(|own| !ids.contains(&own.image));
    }

    /// Whether it was written for the clip with this name alone.
    pub fn is_of(&self, clip: &str) -> bool {
        let info = self.rest.get("info").and_then(|info| serde_json::from_str::<Value>(info).ok());
        info.is_some_and(|info| info["description"] == clip)
    }

    /// The names of `categories` by their ids.
    pub fn classes_in(categories: &[Value]) -> BTreeMap<u32, String> {
        let class = |own: &Value| Some((id_of(&own["id"]).parse().ok()?, id_of(&own["name"])));
        categories.iter().filter_map(class).collect()
    }
}

fn items(list: &str) -> serde_json::Result<Vec<Item>> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Fields {
        id: Value,
        image_id: Value,
        file_name: Option<String>,
    }
    let item = |text: Box<RawValue>| {
        let Fields { id, image_id, file_name } = serde_json::from_str(text.get())?;
        // Some tools put a folder before each name.
        let name = file_name
            .filter(|_| image_id.is_null())
            .and_then(|name| name.rsplit(['/', '\\']).next().map(String::from));
        Ok(Item { id: id_of(&id), image: name.unwrap_or_else(|| id_of(&image_id)), text })
    };
    serde_json::from_str::<Vec<_>>(list)?.into_iter().map(item).collect()
}

/// Writers differ in whether 7 is a number, has a point or is text.
fn id_of(id: &Value) -> String {
    let real = id.as_f64().filter(|_| id.is_f64()).map(|real| real.to_string());
    id.as_str().map(String::from).or(real).unwrap_or_else(|| id.to_string())
}
