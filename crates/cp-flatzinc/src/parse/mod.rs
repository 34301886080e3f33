//! Reads FlatZinc in one pass, in time and memory linear in its length.
//!
//! The grammar is that of the MiniZinc handbook, with the array accesses and the arrays without
//! elements of FlatZinc 1.x. Items may come in any order that declares a name before its use.
//!
//! The parser is our own because the published ones fall short on real compiler output. `fzn-rs` 0.1
//! refuses strings, which every named constraint has. `flatzinc` 0.3 needs more than the whole time
//! that we allow for loading a large file. Both overflow the stack on deep nesting.

mod annotations;
mod builtins;
mod declaration;
mod json;
mod lexer;
mod sets;
mod value;

use std::time::{Duration, Instant};

use cp_core::Stop;
use hashbrown::HashMap;
use model_kit::{InputError, Source};

use crate::plan::Plan;
use crate::program::{Constraint, Objective, Program, Strength, Term};
use lexer::{Lexer, Token};
use sets::Sets;
use value::{Place, Value, fits, too_large};

/// Reads a FlatZinc model, plain or as JSON. Float variables are refused.
pub fn read(source: &Source, stop: &Stop) -> Result<Program, InputError> {
    let started = Instant::now();
    let is_json = source.text().trim_start().starts_with('{');
    let program = if is_json { read_json(source.text(), stop) } else { read_plain(source.text(), stop) };
    let program = program.map_err(|error| error.in_file(source.name()))?;
    Ok(Program { name: source.name().to_owned(), read_time: started.elapsed(), ..program })
}

fn read_plain(text: &str, stop: &Stop) -> Result<Program, InputError> {
    let program = Program {
        name: String::new(),
        variables: Vec::new(),
        constraints: Vec::new(),
        outputs: Vec::new(),
        objective: None,
        plan: Plan::default(),
        warnings: Vec::new(),
        first_unbounded: None,
        read_time: Duration::ZERO,
    };
    let lexer = Lexer::new(text, stop)?;
    let sets = Sets::default();
    Parser { lexer, program, sets, stop, names: HashMap::new(), terms: Vec::new(), unlisted: 0 }.items()
}

/// Reads the JSON as the plain FlatZinc that it stands for, and keeps its own line numbers for messages.
fn read_json(text: &str, stop: &Stop) -> Result<Program, InputError> {
    let plain = json::rewrite(text, stop)?;
    let original_line = plain.original_lines(text);
    let mut program = read_plain(&plain.text, stop).map_err(|error| match error.line() {
        Some(line) => InputError::at(original_line(line), error.cause()),
        None => error,
    })?;
    if let Some((_, line)) = &mut program.first_unbounded {
        *line = original_line(*line);
    }
    for constraint in &mut program.constraints {
        constraint.line = original_line(constraint.line);
    }
    Ok(program)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    program: Program,
    sets: Sets,
    stop: &'a Stop,
    /// What each declared name stands for.
    names: HashMap<&'a str, Value<'a>>,
    /// Scratch space for the array being read.
    terms: Vec<Term>,
    /// The number of variables made for arrays that list no elements.
    unlisted: usize,
}

impl Parser<'_> {
    /// Reads every item of the file.
    fn items(mut self) -> Result<Program, InputError> {
        let mut has_goal = false;
        while self.lexer.peek() != Token::End {
            if self.lexer.eat(Token::Name("constraint"))? {
                self.constraint()?;
            } else if self.lexer.eat(Token::Name("predicate"))? {
                self.lexer.name()?;
                self.skip_arguments()?;
                if self.lexer.peek() == Token::Mark(b'=') {
                    self.lexer.skip_body()?;
                }
            } else if self.lexer.eat(Token::Name("solve"))? {
                if std::mem::replace(&mut has_goal, true) {
                    return Err(self.lexer.error("a model has one solve item, and this is the second"));
                }
                self.goal()?;
            } else {
                self.declaration()?;
            }
            if !self.lexer.eat(Token::Mark(b';'))? {
                // A missing semicolon is reported on the line of the item that lacks it, and not on that of
                // the next.
                return Err(self.lexer.error(self.lexer.unexpected(Token::Mark(b';')).cause()));
            }
        }
        if !has_goal {
            return Err(self.lexer.error("the file ends before its solve item"));
        }
        self.sets.lower(&mut self.program, self.stop)?;
        Ok(self.program)
    }

    fn constraint(&mut self) -> Result<(), InputError> {
        let line = self.lexer.line();
        let name = self.lexer.name()?;
        self.lexer.expect(Token::Mark(b'('))?;
        let arguments = self.values(b')', Place::Model, 0)?;
        let at_line = |cause| InputError::at(line, cause);
        if let Some(constraint) = sets::translate(&self.program, name, &arguments).map_err(at_line)? {
            self.sets.post(constraint, line);
            return self.strength().map(drop);
        }
        let (relation, guard) = builtins::translate(&self.program, name, &arguments).map_err(at_line)?;
        let strength = self.strength()?;
        self.program.constraints.push(Constraint { relation, guard, strength, line });
        Ok(())
    }

    /// Reads a constraint's annotations, and gives the propagation that they ask for.
    fn strength(&mut self) -> Result<Strength, InputError> {
        let mut strength = Strength::Default;
        while self.lexer.eat(Token::DoubleColon)? {
            if self.lexer.eat(Token::Text)? {
                continue;
            }
            match self.lexer.name()? {
                "domain" | "domain_propagation" => strength = Strength::Domain,
                "bounds" | "bounds_propagation" | "boundsZ" | "boundsR" | "boundsD" => {
                    strength = Strength::Bounds
                }
                "value_propagation" => strength = Strength::Value,
                _ => self.skip_arguments()?,
            }
        }
        Ok(strength)
    }

    /// Reads the solve item, after its keyword.
    fn goal(&mut self) -> Result<(), InputError> {
        // A search on sets needs their Booleans.
        self.sets.lower(&mut self.program, self.stop)?;
        while self.lexer.eat(Token::DoubleColon)? {
            let annotation = self.value(Place::Annotation, 0)?;
            let line = self.lexer.previous_line();
            let annotation = self.sets.rewrite(&annotation, &mut self.program, line, self.stop)?;
            annotations::follow(&mut self.program, &annotation).map_err(|cause| self.lexer.error(cause))?;
        }
        let maximise = match self.lexer.peek() {
            Token::Name("satisfy") => return self.lexer.advance(),
            Token::Name("minimize") => false,
            Token::Name("maximize") => true,
            _ => return Err(self.lexer.unexpected("satisfy, minimize or maximize")),
        };
        self.lexer.advance()?;
        let term = match self.value(Place::Model, 0)? {
            Value::Term(Term::Constant(value)) if !fits(value) => {
                return Err(self.lexer.error(too_large(value)));
            }
            Value::Term(term) => term,
            // There are no float variables, so this objective is a constant, and every solution is optimal.
            Value::Float(_) => Term::Constant(0),
            _ => return Err(self.lexer.error("the objective should be an integer variable or a number")),
        };
        self.program.objective = Some(Objective { term, maximise });
        Ok(())
    }
}
