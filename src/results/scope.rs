//! The tables of the results, by name.

use super::part::Part;
use super::steady::Results;
use super::table::Figures;
use std::fmt;
use toml_edit::Key;

/// Where a table of figures stands in the JSON: `nodes.db`, `network.classes.checkout`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Scope {
    /// What the table is about.
    pub part: Part,
    /// The class of its jobs, or `None` for all of them.
    pub class: Option<String>,
}

impl Scope {
    /// The table of one class of jobs here.
    #[must_use]
    pub fn of_class(&self, class: impl Into<String>) -> Self {
        Self { part: self.part.clone(), class: Some(class.into()) }
    }

    /// What people call it: `db`, `db, checkout`, `end to end`.
    pub(crate) fn label(&self) -> String {
        let part = self.part.name().unwrap_or("end to end");
        self.class.as_ref().map_or(part.to_owned(), |class| format!("{part}, {class}"))
    }

    /// The keys that lead to it in the JSON.
    pub(crate) fn keys(&self) -> Vec<String> {
        let mut keys = match self.part.name() {
            Some(name) => vec![format!("{}s", self.part.kind()), name.to_owned()],
            None => vec![self.part.kind().to_owned()],
        };
        keys.extend(self.class.iter().flat_map(|class| ["classes".to_owned(), class.clone()]));
        keys
    }
}

impl From<Part> for Scope {
    fn from(part: Part) -> Self {
        Self { part, class: None }
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys: Vec<String> =
            self.keys().into_iter().map(|key| Key::new(key).to_string()).collect();
        f.write_str(&keys.join("."))
    }
}

impl Results {
    /// Every table, each followed by its classes: nodes, regions, forks, and last the network.
    pub(crate) fn tables(&self) -> impl Iterator<Item = (Scope, &dyn Figures)> {
        fn named<T: Figures>(
            tables: &[T],
            part: fn(String) -> Part,
        ) -> impl Iterator<Item = (Scope, &dyn Figures)> {
            tables.iter().map(move |it| (part(it.name().to_owned()).into(), it as &dyn Figures))
        }
        named(&self.nodes, Part::Node)
            .chain(named(&self.regions, Part::Region))
            .chain(named(&self.forks, Part::Fork))
            .chain([(Part::Network.into(), &self.network as &dyn Figures)])
            .flat_map(|(scope, table)| {
                let classes = table.by_class().into_iter();
                let classes: Vec<_> = classes.map(|it| (scope.of_class(it.name()), it)).collect();
                std::iter::once((scope, table)).chain(classes)
            })
    }

    pub(crate) fn for_each_table(&mut self, mut change: impl FnMut(Scope, &mut dyn Figures)) {
        let queues = (self.nodes.iter_mut().map(|it| (Part::Node(it.name.clone()), it)))
            .chain(self.regions.iter_mut().map(|it| (Part::Region(it.name.clone()), it)));
        for (part, queue) in queues {
            let scope = Scope::from(part);
            queue.classes.iter_mut().for_each(|it| change(scope.of_class(&it.name), it));
            change(scope, queue);
        }
        let forks = self.forks.iter_mut().map(|it| (Part::Fork(it.name.clone()), it));
        for (part, journey) in forks.chain([(Part::Network, &mut self.network)]) {
            let scope = Scope::from(part);
            journey.classes.iter_mut().for_each(|it| change(scope.of_class(&it.name), it));
            change(scope, journey);
        }
    }

    pub(crate) fn table(&self, scope: &Scope) -> Option<&dyn Figures> {
        let table: &dyn Figures = match &scope.part {
            Part::Node(name) => self.node(name)?,
            Part::Region(name) => self.regions.iter().find(|region| &region.name == name)?,
            Part::Fork(name) => self.forks.iter().find(|fork| &fork.name == name)?,
            Part::Network => &self.network,
        };
        match &scope.class {
            Some(class) => table.by_class().into_iter().find(|table| table.name() == class),
            None => Some(table),
        }
    }
}
