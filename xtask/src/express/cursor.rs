//! A position in the token stream, and the steps that every part of the grammar shares.

use super::lexer::Token;
use anyhow::{Result, bail};

pub struct Cursor {
    /// Each with its line.
    tokens: Vec<(Token, usize)>,
    at: usize,
}

impl Cursor {
    pub fn new(tokens: Vec<(Token, usize)>) -> Self {
        Self { tokens, at: 0 }
    }

    pub fn peek(&self) -> &Token {
        &self.tokens[self.at].0
    }

    /// It stays on the last token, which is [`Token::End`], so there is always one to look at.
    pub fn advance(&mut self) {
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    /// Whether the next token is this symbol or, in any letter case, this keyword.
    pub fn sees(&self, text: &str) -> bool {
        match self.peek() {
            Token::Word(word) => word.eq_ignore_ascii_case(text),
            Token::Symbol(symbol) => *symbol == text,
            _ => false,
        }
    }

    pub fn sees_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.sees(text))
    }

    pub fn take(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            self.advance();
        }
        seen
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.take(text) {
            Ok(())
        } else {
            self.unexpected(text)
        }
    }

    pub fn expect_all(&mut self, texts: &[&str]) -> Result<()> {
        texts.iter().try_for_each(|text| self.expect(text))
    }

    pub fn unexpected<T>(&self, wanted: &str) -> Result<T> {
        let (token, line) = &self.tokens[self.at];
        bail!("line {line}: expected {wanted}, found {token:?}")
    }

    pub fn name(&mut self) -> Result<String> {
        let Token::Word(word) = self.peek().clone() else {
            return self.unexpected("a name");
        };
        self.advance();
        Ok(word)
    }

    pub fn separated<T>(&mut self, by: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(by) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads items up to one of the `ends`, which it leaves.
    pub fn until<T>(&mut self, ends: &[&str], item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.sees_any(ends) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// What `item` reads, followed by the token `closing`.
    pub fn before<T>(
        &mut self,
        closing: &str,
        item: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let found = item(self)?;
        self.expect(closing)?;
        Ok(found)
    }

    pub fn names_in_parentheses(&mut self) -> Result<Vec<String>> {
        self.expect("(")?;
        self.before(")", |cursor| cursor.separated(",", Self::name))
    }
}
