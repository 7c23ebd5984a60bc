//! A parser for EXPRESS (ISO 10303-11), as far as a long-form schema uses it.
//!
//! `lexer` makes tokens. `declarations`, `statements` and `expressions` are the grammar, by recursive
//! descent over a `cursor`, and give the trees of `ast`.

pub mod ast;
mod cursor;
mod declarations;
mod expressions;
mod lexer;
mod statements;

pub fn parse(source: &str) -> anyhow::Result<ast::Schema> {
    cursor::Cursor::new(lexer::tokens(source)?).schema()
}

#[cfg(test)]
mod tests {
    use super::ast::{Expr, Operator, Statement, TypeExpr};

    const SOURCE: &str = r"
        SCHEMA Toy; (* a (* nested *) remark *)
        TYPE Size = REAL; WHERE Positive : {0.0 < SELF <= 1.E3}; END_TYPE; -- a tail remark
        ENTITY Box ABSTRACT SUPERTYPE OF (ONEOF (Crate));
          Sides, Lids : OPTIONAL LIST [1:?] OF UNIQUE Size;
        DERIVE Area : REAL := 1 + 2 * 3;
        INVERSE Holders : SET [0:1] OF Box FOR Sides;
        UNIQUE One : Sides, SELF\Box.Lids;
        WHERE Named : SIZEOF(QUERY(s <* Sides | s <> 'it''s')) = 0;
        END_ENTITY;
        FUNCTION Twice (A : GENERIC : T) : INTEGER;
          LOCAL I, J : INTEGER := 0; END_LOCAL;
          REPEAT K := 1 TO 2; I := I + K; END_REPEAT;
          RETURN (I);
        END_FUNCTION;
        END_SCHEMA;";

    #[test]
    fn reads_every_kind_of_declaration() {
        let schema = super::parse(SOURCE).unwrap();
        let entity = &schema.entities[0];
        assert!(entity.is_abstract);
        assert_eq!(entity.attributes[1].name, "Lids");
        assert!(matches!(
            entity.attributes[1].ty,
            TypeExpr::Aggregate { unique: true, .. }
        ));
        assert_eq!(entity.uniques[0].attributes, ["Sides", "Lids"]);
        assert_eq!(
            (entity.inverses[0].min, entity.inverses[0].max),
            (0, Some(1))
        );
        assert!(
            matches!(&entity.derived[0].value, Expr::Binary(Operator::Add, _, right)
            if matches!(**right, Expr::Binary(Operator::Multiply, ..)))
        );
        assert_eq!(schema.functions[0].body.locals.len(), 2);
        assert!(matches!(
            schema.functions[0].body.statements[0],
            Statement::Repeat { .. }
        ));
    }

    #[test]
    fn an_error_names_its_line() {
        let error = super::parse("SCHEMA Toy;\nENTITY Box;\n Side REAL;").unwrap_err();
        assert!(error.to_string().starts_with("line 3"), "{error}");
    }
}
