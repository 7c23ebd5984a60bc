//! Links expressions and statements: each becomes a [`Node`], and each name in it a number.

use super::declared::{Derived, Expr, Function, Local, Name, Statement};
use super::program::{
    Access, FunctionId, Kind, Member, Node, NodeId, Query, RealId, Run, Shown, Slot, Subtree,
    TextId,
};
use crate::schema::ids::{EntityId, InverseId};
use crate::schema::link::{Named, Names};
use crate::schema::tables::{Shape, Tables};
use foldhash::HashMap;

/// The program's tables while they grow, and what the names in a body mean.
pub(super) struct Linker {
    tables: &'static Tables,
    pub names: Names,
    functions: HashMap<Name, FunctionId>,
    /// For an attribute's name, the entities that declare one, sorted, and how each reads it.
    declarers: HashMap<Name, Vec<(EntityId, Access)>>,
    pub scope: Scope,
    pub nodes: Vec<Node>,
    pub links: Vec<NodeId>,
    pub members: Vec<Member>,
    pub kinds: Vec<Kind>,
    pub shown: Vec<Shown>,
    pub texts: Vec<&'static str>,
    pub reals: Vec<f64>,
}

/// The variables of the body that is being linked.
#[derive(Default)]
pub(super) struct Scope {
    /// The entity that SELF is an instance of.
    entity: Option<EntityId>,
    /// Those that are visible, by slot. A later one hides an earlier one of its name.
    variables: Vec<Name>,
    most_at_once: usize,
}

const SELF: Name = "SELF";

impl Scope {
    pub fn open_function(&mut self, parameters: &[Name]) {
        self.entity = None;
        self.variables.clear();
        self.variables.extend(parameters);
        self.most_at_once = parameters.len();
    }

    pub fn open_rule(&mut self, entity: Option<EntityId>) {
        self.open_function(&[SELF]);
        self.entity = entity;
    }

    /// How many slots the body's frame needs.
    pub fn slots(&self) -> u8 {
        let slots = self.most_at_once.try_into();
        slots.expect("a body has too many variables")
    }

    fn declare(&mut self, name: Name) -> Slot {
        self.variables.push(name);
        self.most_at_once = self.most_at_once.max(self.variables.len());
        self.slot(name)
    }

    fn slot(&self, name: Name) -> Slot {
        let found = self.variables.iter().rposition(|known| *known == name);
        Slot(found.expect("the generator checks each variable's name") as u8)
    }
}

impl Linker {
    /// Numbers the functions, and after them the derived attributes. A body may call any of them.
    pub fn new(tables: &'static Tables, functions: &[&Function], derived: &[&Derived]) -> Self {
        let names = Names::new(
            tables.entities.iter().map(|row| row.name),
            tables.types.iter().map(|row| row.name),
        );
        let mut declarers: HashMap<_, Vec<_>> = HashMap::default();
        let mut declare = |name, entity, access| {
            let known: &mut Vec<_> = declarers.entry(name).or_default();
            let at = known.partition_point(|(other, _)| *other < entity);
            known.insert(at, (entity, access));
        };
        for entity in tables.entity_ids() {
            for (row, position) in tables.attributes_of(entity).zip(0..) {
                if row.entity == entity {
                    declare(row.name, entity, Access::Explicit(position));
                }
            }
        }
        for (at, row) in tables.inverses.iter().enumerate() {
            declare(row.name, row.entity, Access::Inverse(InverseId::at(at)));
        }
        for (own, at) in derived.iter().zip(functions.len()..) {
            let access = Access::Derived(FunctionId::at(at));
            declare(own.name, names.entity(own.entity), access);
        }
        let function_names = functions.iter().map(|function| function.name);
        Self {
            tables,
            names,
            functions: function_names.zip((0..).map(FunctionId::at)).collect(),
            declarers,
            scope: Scope::default(),
            nodes: Vec::new(),
            links: Vec::new(),
            members: Vec::new(),
            kinds: Vec::new(),
            shown: Vec::new(),
            texts: Vec::new(),
            reals: Vec::new(),
        }
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId::at(self.nodes.len() - 1)
    }

    pub fn expression(&mut self, expression: &Expr) -> NodeId {
        let node = match *expression {
            Expr::Indeterminate => Node::Indeterminate,
            Expr::Logical(value) => Node::Logical(value),
            Expr::Integer(number) => Node::Integer(number),
            Expr::Real(number) => Node::Real(self.real(number)),
            Expr::Text(text) => Node::Text(self.text(text)),
            Expr::Literal(literal) => Node::Literal(self.text(literal)),
            Expr::This => Node::Variable(self.scope.slot(SELF)),
            Expr::Variable(name) => Node::Variable(self.scope.slot(name)),
            Expr::Population(entity) => Node::Population(self.names.entity(entity)),
            Expr::Own(name) => self.attribute(&Expr::This, self.scope.entity, name),
            Expr::Attribute(base, name) => self.attribute(base, None, name),
            Expr::AttributeAs(base, entity, name) => {
                self.attribute(base, Some(self.names.entity(entity)), name)
            }
            Expr::Index(list, index) => self.of_two(Node::Index, list, index),
            Expr::List(items) => Node::List(self.expressions(items)),
            Expr::Repeated(item, count) => self.of_two(Node::Repeated, item, count),
            Expr::AsArray(value, first) => self.of_two(Node::AsArray, value, first),
            Expr::Construct(entity, values) => {
                Node::Construct(self.names.entity(entity), self.expressions(values))
            }
            Expr::Call(name, values) => Node::Call(self.functions[name], self.expressions(values)),
            Expr::Query(name, source, test) => Node::Query(self.query(name, source, test)),
            Expr::Count(name, source, test) => Node::Count(self.query(name, source, test)),
            Expr::IsOf(value, name) => Node::IsOf(self.expression(value), self.kinds_named(name)),
            Expr::CountTypes(value, names) => self.count_types(value, names),
            Expr::SameType(left, right) => self.of_two(Node::SameType, left, right),
            Expr::UsedIn(value, entity, name) => self.used_in(value, entity, name),
            Expr::Not(value) => Node::Not(self.expression(value)),
            Expr::And(left, right) => self.of_two(Node::And, left, right),
            Expr::Or(left, right) => self.of_two(Node::Or, left, right),
            Expr::Negate(value) => Node::Negate(self.expression(value)),
            Expr::Binary(left, operator, right) => {
                Node::Binary(operator, self.expression(left), self.expression(right))
            }
            Expr::Exists(value) => Node::Exists(self.expression(value)),
            Expr::Nvl(value, default) => self.of_two(Node::Nvl, value, default),
            Expr::Abs(value) => Node::Abs(self.expression(value)),
            Expr::Sqrt(value) => Node::Sqrt(self.expression(value)),
            Expr::BitLength(value) => Node::BitLength(self.expression(value)),
            Expr::SizeOf(list) => Node::Size(self.expression(list)),
            Expr::LoIndex(list) => Node::LowIndex(self.expression(list)),
            Expr::HiIndex(list) => Node::HighIndex(self.expression(list)),
        };
        self.add(node)
    }

    fn of_two(&mut self, node: fn(NodeId, NodeId) -> Node, first: &Expr, second: &Expr) -> Node {
        node(self.expression(first), self.expression(second))
    }

    fn expressions(&mut self, items: &[Expr]) -> Run<NodeId> {
        // Each item may add links of its own, so this run is appended only after all of them.
        let nodes: Vec<_> = items.iter().map(|item| self.expression(item)).collect();
        Run::append(&mut self.links, nodes)
    }

    fn text(&mut self, text: &'static str) -> TextId {
        self.texts.push(text);
        TextId::at(self.texts.len() - 1)
    }

    fn real(&mut self, number: f64) -> RealId {
        self.reals.push(number);
        RealId::at(self.reals.len() - 1)
    }

    fn query(&mut self, variable: Name, source: &Expr, condition: &Expr) -> Query {
        // The source is outside the variable's scope, and may use an outer one of the same name.
        let source = self.expression(source);
        let variable = self.scope.declare(variable);
        let condition = self.expression(condition);
        self.scope.variables.pop();
        Query {
            variable,
            source,
            condition,
        }
    }

    /// `base.name`, where `base` counts only if it is of the entity `view`, if there is one.
    fn attribute(&mut self, base: &Expr, view: Option<EntityId>, name: Name) -> Node {
        let base = self.expression(base);
        let tables = self.tables;
        let member = |entity, access| Member {
            entities: subtree(tables, entity),
            access,
        };
        // They are sorted, and hundreds declare a name such as PredefinedType.
        let declarers = &self.declarers[name];
        let up_to = |last: EntityId| declarers.partition_point(|(entity, _)| *entity <= last);
        let subtypes = view.map_or(0..declarers.len(), |view| {
            up_to(view)..up_to(tables.entity(view).last_subtype)
        });
        // Backwards, a subtype comes before its supertypes, so that what it redeclares wins.
        let below = declarers[subtypes].iter().rev();
        let below = below.map(|(entity, access)| member(*entity, *access));
        let inherited = view.and_then(|view| {
            let (_, access) = tables.lineage(view).find_map(|above| {
                declarers[..up_to(above)]
                    .last()
                    .filter(|(entity, _)| *entity == above)
            })?;
            Some(member(view, *access))
        });
        Node::Attribute(base, Run::append(&mut self.members, below.chain(inherited)))
    }

    /// The kinds of value whose `TYPEOF` has the name. For a select, those are its members.
    fn kinds_named(&mut self, name: Name) -> Run<Kind> {
        let tables = self.tables;
        let of_entity = |entity| Kind::Entities(subtree(tables, entity));
        match self.names.get(name) {
            Named::Entity(entity) => Run::append(&mut self.kinds, [of_entity(entity)]),
            Named::Type(id) if tables.type_row(id).underlying.shape == Shape::Select(id) => {
                let select = tables.type_row(id);
                let entities = select.entities.iter().copied().map(of_entity);
                let types = select.types.iter().copied().map(Kind::Defined);
                Run::append(&mut self.kinds, entities.chain(types))
            }
            Named::Type(id) => Run::append(&mut self.kinds, [Kind::Defined(id)]),
        }
    }

    fn count_types(&mut self, value: &Expr, names: &[Name]) -> Node {
        let value = self.expression(value);
        let mut tests = Vec::new();
        for name in names {
            let kinds = self.kinds_named(name);
            tests.push(self.add(Node::IsOf(value, kinds)));
        }
        Node::CountTrue(Run::append(&mut self.links, tests))
    }

    fn used_in(&mut self, value: &Expr, entity: Name, attribute: Name) -> Node {
        let entity = self.names.entity(entity);
        Node::UsedIn {
            value: self.expression(value),
            entity,
            position: self.position(entity, attribute),
        }
    }

    pub fn position(&self, entity: EntityId, attribute: Name) -> u8 {
        let found = self.tables.attribute_position(entity, attribute);
        found.expect("the generator checks each attribute's name") as u8
    }

    /// Gives the locals their slots and first values, and then runs the statements.
    pub fn body(&mut self, locals: &[Local], statements: &[Statement]) -> NodeId {
        let mut steps = Vec::new();
        for local in locals {
            self.scope.declare(local.name);
            if let Some(value) = &local.initial {
                let assignment = self.of_two(Node::Assign, &Expr::Variable(local.name), value);
                steps.push(self.add(assignment));
            }
        }
        steps.push(self.statements(statements));
        self.block(steps)
    }

    pub fn block(&mut self, steps: Vec<NodeId>) -> NodeId {
        if let [only] = steps[..] {
            return only;
        }
        let steps = Run::append(&mut self.links, steps);
        self.add(Node::Block(steps))
    }

    fn statements(&mut self, statements: &[Statement]) -> NodeId {
        let steps = statements.iter().map(|step| self.statement(step)).collect();
        self.block(steps)
    }

    fn statement(&mut self, statement: &Statement) -> NodeId {
        let node = match statement {
            Statement::Assign(target, value) => self.of_two(Node::Assign, target, value),
            Statement::AddTo {
                variable,
                added,
                is_set,
            } => Node::AddTo {
                variable: self.scope.slot(variable),
                added: self.expression(added),
                is_set: *is_set,
            },
            Statement::Block(statements) => return self.statements(statements),
            Statement::If {
                condition,
                then,
                otherwise,
            } => Node::If {
                condition: self.expression(condition),
                then: self.statements(then),
                otherwise: self.statements(otherwise),
            },
            Statement::Case {
                selector,
                arms,
                otherwise,
            } => Node::Case(self.expression(selector), self.arms(arms, otherwise)),
            Statement::Repeat {
                variable,
                first,
                last,
                condition,
                body,
            } => {
                let first = self.expression(first);
                let last = self.expression(last);
                let variable = self.scope.declare(variable);
                let body = self.loop_body(condition.as_ref(), body);
                self.scope.variables.pop();
                Node::Repeat {
                    variable,
                    first,
                    last,
                    body,
                }
            }
            Statement::Escape => Node::Escape,
            Statement::Return(value) => Node::Return(self.expression(value)),
        };
        self.add(node)
    }

    fn arms(&mut self, arms: &[(&[Expr], &[Statement])], otherwise: &[Statement]) -> Run<NodeId> {
        let mut links = Vec::new();
        for (labels, statements) in arms {
            let arm = self.statements(statements);
            for label in *labels {
                links.extend([self.expression(label), arm]);
            }
        }
        if !otherwise.is_empty() {
            links.push(self.statements(otherwise));
        }
        Run::append(&mut self.links, links)
    }

    /// `WHILE condition` becomes `IF condition THEN body ELSE ESCAPE`.
    fn loop_body(&mut self, condition: Option<&Expr>, body: &[Statement]) -> NodeId {
        let body = self.statements(body);
        let Some(condition) = condition else {
            return body;
        };
        let guarded = Node::If {
            condition: self.expression(condition),
            then: body,
            otherwise: self.add(Node::Escape),
        };
        self.add(guarded)
    }
}

fn subtree(tables: &Tables, entity: EntityId) -> Subtree {
    Subtree {
        first: entity,
        last: tables.entity(entity).last_subtype,
    }
}
