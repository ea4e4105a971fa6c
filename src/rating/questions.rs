//! What had to be asked of one billable to make its plan.
//!
//! A plan's lines and denominators are fixed, so no program can stand for a condition on a charge
//! or for a divisor. Each is worked out for the billable at hand, and the plan then serves all
//! that give the same answers.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::own_numbers::BatchNumbers;
use super::program::Program;

pub(super) struct Answer {
    pub question: Arc<Program>,
    pub value: Option<i64>,
}

pub(super) struct Questions<'a> {
    batch: &'a BatchNumbers,
    row: u32,
    /// Each question once, in the order of their first asking.
    answers: RefCell<Vec<Answer>>,
    times_asked: Cell<usize>,
}

impl<'a> Questions<'a> {
    pub fn to(batch: &'a BatchNumbers, row: u32) -> Self {
        Self {
            batch,
            row,
            answers: RefCell::default(),
            times_asked: Cell::default(),
        }
    }

    pub fn ask(&self, question: Arc<Program>) -> Option<i64> {
        self.times_asked.update(|times| times + 1);
        let value = question.answer(self.batch, self.row);
        let mut answers = self.answers.borrow_mut();
        if !answers.iter().any(|known| known.question == question) {
            answers.push(Answer { question, value });
        }
        value
    }

    pub fn times_asked(&self) -> usize {
        self.times_asked.get()
    }

    pub fn values(&self) -> Vec<Option<i64>> {
        self.answers.borrow().iter().map(|it| it.value).collect()
    }

    pub fn into_answers(self) -> Vec<Answer> {
        self.answers.into_inner()
    }
}
