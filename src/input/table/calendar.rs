//! Dates in seconds since 1970, in the order of fields that a table's dates show.

use super::clock::{Clock, DAY};
use super::date::{DateOrder, Written, date_and_time};
use super::number::Precise;
use std::cell::Cell;

#[derive(Debug, Default)]
pub(super) struct Calendar {
    order: Cell<Option<DateOrder>>,
    guessed: Cell<bool>,
    /// The only unclear date so far, and its days in its likeliest order.
    provisional: Cell<Option<(Written, i64)>>,
    /// Days added to every date, so that later ones agree with how that one was read.
    shift: Cell<i64>,
    latest: Cell<Option<(Written, i64)>>,
}

impl Calendar {
    /// A calendar with the `given` order, or else with what `cells` show of it.
    pub fn learn<'a>(cells: impl Iterator<Item = &'a str>, given: Option<DateOrder>) -> Self {
        let dates = cells.filter_map(|cell| Some(date_and_time(cell.as_bytes())?.0));
        let mut unclear: Vec<Written> = dates.filter(|date| date.orders.len() > 1).collect();
        unclear.dedup();
        let calendar = Self { order: Cell::new(given), ..Self::default() };
        if given.is_none() && unclear.len() > 1 {
            calendar.choose(&unclear);
        }
        calendar
    }

    /// The order that was taken without proof, if one was.
    pub fn guess(&self) -> Option<&'static str> {
        Some(match self.order.get().filter(|_| self.guessed.get())? {
            DateOrder::MonthFirst => "month/day/year",
            DateOrder::DayFirst => "day/month/year",
            DateOrder::YearFirst => "year/month/day",
        })
    }

    /// Seconds since 1970, and the time of day if `text` has one. No offset means UTC.
    pub fn parse(&self, text: &str) -> Option<(Precise, Option<Clock>)> {
        let (written, time) = date_and_time(text.as_bytes())?;
        let midnight = Precise::new(self.days(written)? * DAY, 0.0);
        Some((midnight.plus(time.unwrap_or_default().seconds), time))
    }

    fn days(&self, written: Written) -> Option<i64> {
        if let Some((_, days)) = self.latest.get().filter(|(latest, _)| *latest == written) {
            return Some(days);
        }
        let days = match written.orders {
            [order] => written.days(*order)?,
            _ => self.unclear_days(written)?,
        } + self.shift.get();
        self.latest.set(Some((written, days)));
        Some(days)
    }

    /// The order matters only once a second date appears.
    fn unclear_days(&self, written: Written) -> Option<i64> {
        if let Some(order) = self.order.get() {
            return written.days(order);
        }
        let Some((first, as_read)) = self.provisional.get().filter(|(first, _)| *first != written)
        else {
            let days = written.orders.iter().find_map(|&order| written.days(order))?;
            self.provisional.set(Some((written, days)));
            return Some(days);
        };
        let order = self.choose(&[first, written])?;
        self.shift.set(as_read - first.days(order)?);
        written.days(order)
    }

    /// Takes the order that brings `dates` closest together: a log goes on to the next day, not to
    /// the same day of the next month or year.
    fn choose(&self, dates: &[Written]) -> Option<DateOrder> {
        let spread = |&order: &DateOrder| {
            let days: Vec<i64> =
                dates.iter().map(|date| date.days(order)).collect::<Option<_>>()?;
            Some((days.iter().max()? - days.iter().min()?, order))
        };
        let possible: Vec<_> = dates[0].orders.iter().filter_map(spread).collect();
        self.guessed.set(possible.len() > 1);
        self.order.set(possible.iter().min_by_key(|(spread, _)| spread).map(|&(_, order)| order));
        self.order.get()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::table::compact_date;

    fn seconds(calendar: &Calendar, text: &str) -> Option<f64> {
        calendar.parse(text).map(|(time, _)| time.get())
    }

    #[test]
    fn spellings_of_one_instant_agree() {
        for text in [
            "2023-11-14T22:13:20Z",
            "2023-11-14 22:13:20.000",
            "2023-11-15T03:43:20+05:30",
            "2023-11-14T17:13:20-0500",
            "2023-11-14T23:13:20+01:00[Europe/Paris]",
            "20231114T221320Z",
            "2023/11/14 22:13:20 UTC",
            "14.11.2023 22:13:20,0",
            "14/11/2023 22:13:20",
            "11/14/2023 10:13:20 PM",
            "14/Nov/2023:15:13:20 -0700",
            "Nov 14, 2023 22:13:20",
            "Nov 14, 2023 @ 22:13:20.000",
            "Tue, 14 Nov 2023 22:13:20 GMT",
            "Tuesday, 14-Nov-23 22:13:20 GMT",
            "Tue Nov 14 23:13:20 CET 2023",
        ] {
            assert_eq!(seconds(&Calendar::default(), text), Some(1.7e9), "{text}");
        }
    }

    #[test]
    fn impossible_dates_are_refused() {
        for text in [
            "2023-02-30",
            "2023-11-14 22:61:00",
            "2023-11-14 22:13 soon",
            "10.0.0.1",
            "2023-11-14T22:13:20+99:99",
        ] {
            assert_eq!(seconds(&Calendar::default(), text), None, "{text}");
        }
    }

    #[test]
    fn unclear_dates_follow_one_another() {
        for next in ["04/02/2024 00:00:01", "03/03/2024 00:00:01"] {
            let calendar = Calendar::default();
            let first = seconds(&calendar, "03/02/2024 23:59:59").unwrap();
            assert_eq!(seconds(&calendar, next), Some(first + 2.0));
            assert!(calendar.guess().is_some());
        }
    }

    #[test]
    fn compact_dates_take_either_length() {
        assert_eq!(compact_date("990201").map(Precise::get), Some(917_827_200.0));
        assert_eq!(compact_date("19990201"), compact_date("990201"));
        assert_eq!(compact_date("991301"), None);
    }
}
