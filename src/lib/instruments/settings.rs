//! The keys of `--set` stand in one table, which gives the defaults, the checks and what `info` lists.

use serde::Serialize;

use crate::text;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Setting {
    pub key: String,
    /// This is the default, until [`Settings::set`] changes it.
    pub value: Value,
    #[serde(flatten)]
    pub allowed: Allowed,
    pub help: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Number(f64),
    Word(String),
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Allowed {
    Range { min: f64, max: f64 },
    Choices { choices: Vec<String> },
    Text { form: String },
}

impl Setting {
    pub fn number(key: impl Into<String>, default: f64, [min, max]: [f64; 2], help: &str) -> Self {
        Self {
            key: key.into(),
            value: Value::Number(default),
            allowed: Allowed::Range { min, max },
            help: help.into(),
        }
    }

    /// Makes a setting with named values. The first choice is the default.
    pub fn choice(key: impl Into<String>, choices: &[&str], help: &str) -> Self {
        let choices: Vec<String> = choices.iter().map(|&choice| choice.to_owned()).collect();
        let value = Value::Word(choices[0].clone());
        Self { key: key.into(), value, allowed: Allowed::Choices { choices }, help: help.into() }
    }

    fn parse(&self, text: &str) -> Result<Value, String> {
        match &self.allowed {
            Allowed::Text { .. } => Ok(Value::Word(text.to_owned())),
            Allowed::Range { min, max } => match text.trim().parse() {
                Ok(number) if (*min..=*max).contains(&number) => Ok(Value::Number(number)),
                _ => Err(format!("{} must be a number from {min} to {max}, not '{text}'", self.key)),
            },
            Allowed::Choices { choices } => match choices
                .iter()
                .find(|choice| text::fold(choice) == text::fold(text))
            {
                Some(choice) => Ok(Value::Word(choice.clone())),
                None => Err(format!("{} cannot be '{text}'{}", self.key, text::suggestion(text, choices))),
            },
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings(pub Vec<Setting>);

impl Settings {
    /// Sets a key. An error holds a cause without a place, since only the caller knows whether the value came from a
    /// file or an option.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let wanted = text::fold(key);
        let Some(setting) = self.0.iter_mut().find(|setting| text::fold(&setting.key) == wanted) else {
            let hint = text::suggestion(key, self.0.iter().map(|setting| &setting.key));
            let hint = if hint.is_empty() { "; 'windchest info' lists the keys" } else { &hint };
            return Err(format!("there is no setting '{key}'{hint}"));
        };
        setting.value = setting.parse(value)?;
        Ok(())
    }

    fn value(&self, key: &str) -> Option<&Value> {
        self.0.iter().find(|setting| setting.key == key).map(|setting| &setting.value)
    }

    /// Returns the value of `key`, which must be one of the table's numeric settings.
    pub fn number(&self, key: &str) -> f64 {
        match self.value(key) {
            Some(Value::Number(number)) => *number,
            _ => unreachable!("{key} is not a number in the table"),
        }
    }

    pub fn is(&self, key: &str, choice: &str) -> bool {
        matches!(self.value(key), Some(Value::Word(word)) if word == choice)
    }
}
