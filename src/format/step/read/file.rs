//! Reads a whole file, on every core.
//!
//! One reader goes through the blocks in order, and its word counts. Others read blocks ahead of it,
//! on the guess that each is nothing but whole instances. Where the first reader arrives at such a
//! block between two instances, the guess was right, and it takes what they made. Any other block it
//! reads itself: one with an error, a section's end or half a string. So the model, its warnings and
//! any error are the same however the file was cut.

use super::Reader;
use super::sections::Section;
use crate::error::{Error, ErrorKind, Result};
use crate::format::options::ReadOptions;
use crate::format::step::blocks::{BLOCK_SIZE, Block, Blocks};
use crate::format::step::lines::Lines;
use crate::format::step::statements::{Cursor, Statements};
use crate::format::step::strings::needs_lookahead;
use crate::model::builder::{Builder, Portion};
use crate::parallel;
use crate::schema::Release;
use crate::text::Position;
use std::io::Read;

/// Reads the input, as `release` if that is given.
pub(crate) fn read(
    input: &mut dyn Read,
    options: &ReadOptions,
    release: Option<Release>,
) -> Result<Builder> {
    read_blocks(Blocks::new(input, BLOCK_SIZE), options, release)
}

fn read_blocks(
    mut blocks: Blocks<'_>,
    options: &ReadOptions,
    release: Option<Release>,
) -> Result<Builder> {
    let mut file = File::new(options, release, 2 * blocks.size);
    // No instance can be read ahead until the header has named the release.
    while file.section != Section::Data
        && let Some(block) = blocks.next()
    {
        file.read(&block)?;
    }
    let release = file.reader.builder.tables.release;
    parallel::in_order(
        &mut blocks,
        || Scout::new(release, options),
        |scout, block| (scout.read(&block), block),
        |(guess, block)| file.take(guess, &block),
    )?;
    blocks.finish()?;
    file.finish()
}

fn reader(release: Option<Release>, options: &ReadOptions) -> Reader {
    let mut reader = Reader::new(release, options.limits);
    reader.builder.skip_geometry(options.kept_geometry.as_ref());
    reader
}

/// The reader whose word counts.
struct File {
    reader: Reader,
    statements: Statements,
    section: Section,
    /// From this many bytes on, an unfinished instance is shortened.
    long: usize,
}

impl File {
    fn new(options: &ReadOptions, release: Option<Release>, long: usize) -> Self {
        Self {
            reader: reader(release, options),
            statements: Statements::new(options.limits),
            section: Section::Start,
            long,
        }
    }

    fn take(&mut self, guess: Option<Guess>, block: &Block) -> Result<()> {
        let builder = &mut self.reader.builder;
        let is_due = self.section == Section::Data && self.statements.has_none_begun();
        let Some(guess) = guess.filter(|guess| is_due && builder.can_join(&guess.portion)) else {
            return self.read(block);
        };
        builder.join(guess.portion, self.statements.pass_over(guess.end));
        Ok(())
    }

    fn read(&mut self, block: &Block) -> Result<()> {
        self.statements.feed(block);
        self.read_statements()?;
        // Only when the statement has just been searched, so that this too takes linear time.
        if self.section == Section::Data && self.statements.is_searched {
            self.reader.shorten(&mut self.statements, self.long);
        }
        Ok(())
    }

    fn read_statements(&mut self) -> Result<()> {
        while self.section != Section::End {
            let Some(mut cursor) = self.statements.next()? else {
                return Ok(());
            };
            let leading = cursor.at;
            if self.section == Section::Data && cursor.peek() == b'#' {
                let read = self.reader.instance(&mut cursor);
                read.map_err(|error| cursor.locate(error))?;
            } else {
                // The comments before FILE_SCHEMA may hold a note, so they must be seen again.
                cursor.at = leading;
                self.section = self.reader.statement(&mut cursor, self.section)?;
                self.statements.has_uris = matches!(self.section, Section::Links(_));
            }
        }
        // What follows the end is looked at as a whole, and must not grow beyond the limit until then.
        self.statements.check_size_of_rest()
    }

    fn finish(mut self) -> Result<Builder> {
        self.statements.close();
        self.read_statements()?;
        let mut rest = self.statements.unread();
        if self.section != Section::End {
            let message = "the file ends before `END-ISO-10303-21;`, so it is cut short, or \
                a quote or comment from here on is not closed";
            return Err(rest.locate(Error::new(ErrorKind::Syntax, message)));
        }
        self.reader.trailer(&mut rest)?;
        self.reader.finish_header()?;
        Ok(self.reader.builder)
    }
}

/// What a block holds, if it starts between two instances.
struct Guess {
    portion: Portion,
    /// Counted from the block's start.
    end: Position,
}

/// Reads blocks ahead.
struct Scout<'o> {
    reader: Reader,
    options: &'o ReadOptions,
    /// The block without its line breaks.
    text: Vec<u8>,
}

impl<'o> Scout<'o> {
    fn new(release: Release, options: &'o ReadOptions) -> Self {
        Self {
            reader: reader(Some(release), options),
            options,
            text: Vec::new(),
        }
    }

    fn read(&mut self, block: &Block) -> Option<Guess> {
        if !block.is_cut || block.text.len() > self.options.limits.max_value_size {
            return None;
        }
        let mut lines = Lines::new(Position::START);
        self.text.clear();
        lines.join(&block.text, &mut self.text);
        // Where such a string ends may depend on the next block.
        if needs_lookahead(&self.text) {
            return None;
        }
        // An instance that parses ends at its statement's semicolon, so that need not be found first.
        let mut cursor = Cursor::new(&self.text, &mut lines);
        let mut is_sound = true;
        while is_sound && cursor.peek() == b'#' {
            is_sound = self.reader.instance(&mut cursor).is_ok();
        }
        if !is_sound || !cursor.rest().is_empty() {
            // The reader may have stopped in the middle of a value.
            *self = Self::new(self.reader.builder.tables.release, self.options);
            return None;
        }
        Some(Guess {
            portion: self.reader.builder.take_portion(),
            end: lines.end_of(&self.text),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Limits;

    /// All that reading gives, as text. Read in one block, a file meets no scout.
    fn outcome(file: &str, block_size: usize, options: &ReadOptions) -> String {
        let mut input = file.as_bytes();
        let builder = match read_blocks(Blocks::new(&mut input, block_size), options, None) {
            Ok(builder) => builder,
            Err(error) => return error.to_string(),
        };
        let misfits = builder.misfits.count;
        let model = builder.finish();
        let store = model.store();
        let slots = store.slots.iter();
        let slots = Vec::from_iter(slots.map(|it| (it.offset(), it.flags, it.number, it.line)));
        let kept = Vec::from_iter(model.document.kept.iter().map(|it| (it.line, &it.text)));
        let counts = (misfits, store.next_number, store.kept_ids.len());
        format!(
            "{:#?}\n{slots:?}\n{kept:?}\n{counts:?}\n{:?}",
            model.warnings(),
            store.tape
        )
    }

    const STATEMENTS: [&str; 20] = [
        "#N=IFCMATERIAL('(see \\S\\');\n#7=IFCFACE((#1));#8=b',$,$);",
        "#N=IFCTRIANGULATEDFACESET(#1,((0.,1.,2.),(3.,4.,5.),\n(6.,7.,8.) ,(9.,1.,2.),(1.,2.,3.),(1.,1.,1.)),*,((1,2,3),(4,5,6),\r\n(7,8,9),/*;*/(1,2,3),(1.,2,3),(4,5,6),(7,8,9)),'x');",
        "#N=IFCPOLYLOOP((#1,#2,#3,#4,#5,#N99,#6,#7,#8,#1,#2,#3,#4,#5,#6,#7,#8,#9,#1,#2,#3,#4,#5,));",
        "#N=IFCCARTESIANPOINTLIST2D((1.,2.,3.,4.,5.,6.,7.,8.,9.,1.,2.,3.,4.,5.,6.,7.,8.,9.),(1,2,3,4,5,6,7,8,9,1,2,3));",
        "#N=IFCNOTHING((1,2,3,4,5,6,7,8,9,1,2,3,4,5,6,7,8,9,1,2,3,4,5,6,7,8,9));",
        "#N=IFCFACE((#1),1,2,3,4,5,6,7,8,9,1,2,3,4,5,6,7,8,9,1,2,3,4,5,6,7,8,9);",
        "#N=IFCCARTESIANPOINT((0.,1.5,-2.E-3));",
        "#N=IFCPOLYLOOP((#1,#2,#9999));",
        "#N = IFCDIRECTION((1,0));",
        "#N=IFCMATERIAL('é \\q',$,$);",
        "#N=IFCMATERIAL('a'');\n#7=IFCFACE((#1));#8=IFCFACE((#1));#9=b',$,$);",
        "/* );\n#7=IFCFACE((#1));#8=IFCFACE((#1));#9 */",
        "#N=IFCMATERIAL('C:\\S\\',$,$);#8=IFCFACE((#1));",
        "#N=IFCNOTHING(#3,'x');",
        "#N=IFCMATERIAL('a');",
        "#5=IFCFACE((#N));",
        "#0N=IFCFACE((#00));",
        "#N=IFCCARTESIAN\r\nPOINT((1\n.5,'x'));",
        "ENDSEC;DATA;",
        "#N=IFCSIUNIT($,.LENGTHUNIT.,$,.YARD.);",
    ];

    #[test]
    fn a_file_reads_the_same_however_it_is_cut() {
        let mut random = fastrand::Rng::with_seed(20);
        for round in 0..60 {
            let mut file = "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;".to_owned();
            for number in 1..120 {
                file += ["", "", " ", "\n", "\r\n", "\r", "\n\n  "][random.usize(..7)];
                file += &STATEMENTS[random.usize(..STATEMENTS.len())]
                    .replace("N=", &format!("{number}="))
                    .replace("#N", &format!("#{number}"));
                if round % 6 == 1 && number == 100 {
                    file += ["#1=IFCFACE((#1);", "#1=IFCMATERIAL('open);"][round % 4 / 2];
                }
            }
            file += "ENDSEC;END-ISO-10303-21;";
            let mut limits = Limits::default();
            match round % 6 {
                2 => limits.max_instances = 70,
                3 => file += "\n#1=IFCFACE((#1));#2=IFCFACE((#1));#3=IFCFACE((#1));",
                _ => {}
            }
            let options = ReadOptions::new().limits(limits).geometry(round % 6 != 4);
            let whole = outcome(&file, file.len() + 1, &options);
            assert_eq!(
                whole.starts_with('['),
                !(1..=3).contains(&(round % 6)),
                "{whole}"
            );
            for size in [3, 16, 50, 90, 400] {
                let cut = outcome(&file, size, &options);
                pretty_assertions::assert_eq!(cut, whole, "in blocks of {size}: {file}");
            }
        }
    }

    #[test]
    fn a_long_list_leaves_the_buffer_as_it_comes() {
        let mut file = File::new(&ReadOptions::new(), None, 100);
        let mut read = |text: &str| {
            let text = text.into();
            file.read(&Block {
                text,
                is_cut: false,
            })
            .unwrap();
            file.statements.unfinished().text.len()
        };
        read("ISO-10303-21;DATA;#1=IFCCARTESIANPOINTLIST2D(((0.,0.)");
        let longest = (0..100).map(|_| read(",(1.5,2.5),(3.5,4.5)")).max();
        assert!(longest < Some(300), "{longest:?}");
    }

    #[test]
    fn a_scout_reads_whole_instances_and_nothing_else() {
        let options = ReadOptions::new();
        let mut scout = Scout::new(Release::Ifc4, &options);
        let mut end = |text: &str| {
            let text = text.into();
            let guess = scout.read(&Block { text, is_cut: true })?;
            Some((guess.end.line, guess.end.column))
        };
        assert_eq!(end("#1=IFCFACE((#1));\n#2=IFCMATERIAL('a);"), None);
        assert_eq!(end("#1=IFCFACE((#1));\nENDSEC;"), None);
        assert_eq!(end("#1=IFCFACE((#1));\n#2=IFCFACE((#1)); "), Some((2, 19)));
    }
}
