//! What a server has been shown to do as the standard does, and in which words.
//!
//! Whatever the planner would add to a request is an [`Ability`]. A dialect lists a [`Form`] for each that it has,
//! and is sent nothing else. `tests/interop/differential` backs the lists of the servers that can be run.

macro_rules! abilities {
    ($($name:ident $what:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Ability {
            $(#[doc = $what] $name,)*
        }

        impl Ability {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// Completes "it has not been shown to …".
            pub fn describe(self) -> &'static str {
                match self {
                    $(Self::$name => $what,)*
                }
            }
        }
    };
}

abilities! {
    TestKind "test for a bound variable, a literal or a blank node",
    TestIri "test for an IRI",
    EqualIri "compare a term with an IRI",
    DifferFromIri "tell any term from an IRI",
    HasLanguage "select by language",
    TestLanguage "test a language in other ways",
    CompareTags "compare language tags whatever their case",
    TestDatatype "test a datatype",
    EqualString "compare a term with a string",
    EqualTagged "compare a term with tagged text",
    DifferFromText "tell a term from a string",
    EqualBoolean "compare a term with a boolean",
    EqualNumber "find a number",
    CompareNumbers "compare numbers",
    CompareRounded "compare a quotient or a cast",
    CompareTimes "compare dates and times",
    CompareText "compare text by code point",
    EqualTerms "test terms of any type for equality",
    CompareTerms "order terms of any type",
    EqualText "compare computed strings",
    EqualBeyondAscii "compare strings beyond ASCII",
    SearchText "search text for a string",
    Regex "match a regular expression",
    ReadAsText "take a term as text",
    StrOfResource "give the text of an IRI",
    Str "give the text of any term",
    ChangeCase "change the case of text, or measure it",
    TextFunctions "cut and join text",
    Arithmetic "add, subtract and multiply",
    Divide "divide",
    CastToNumber "cast to a number",
    Year "give the year of a date",
    MonthAndDay "give the month or day of a date",
    Lists "look text up in a list",
    Alternatives "test alternatives",
    Bind "bind a computed value",
    Distinct "drop duplicates",
    Count "count groups",
    Integers "give a count or a length as an xsd:integer",
    Sum "add values up",
    Extremes "find the least or greatest value",
    Order "sort",
    KeyedSlices "take the first rows of the keys that it is sent",
    TermIdentity "join and group literals term for term",
    Optionals "join an OPTIONAL",
    OuterConditions "test a condition of an OPTIONAL on both its sides",
    Negation "evaluate MINUS and EXISTS",
    Unions "evaluate a UNION among other patterns",
    Graphs "evaluate more than triples within GRAPH",
    ListGraphs "list its graphs for an empty pattern",
    Paths "follow a path",
    OpenPaths "follow a path from a variable or from keys",
    EmptyPaths "match a path of no steps only at the keys that its data has",
    StringsInValues "find strings that are listed in VALUES",
    DecimalKeys "find a decimal by the spelling that it gave",
    TimeKeys "find a date or time by the spelling that it gave",
    OtherKeys "find any other typed literal by the spelling that it gave",
}

/// How a server is asked for one ability. The texts are SPARQL expressions over an operand `?a` and the other
/// operand `?b`. With none of them, the plain form is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    pub ability: Ability,
    /// False for the operands that the standard makes an error, and the server may not.
    pub domain: Option<&'static str>,
    /// True for the operands that the server gets right. Rows with others are sent too, and judged here.
    /// For `Order` and `Extremes` it gives the number of the term's type in the standard's order, or 0.
    pub trust: Option<&'static str>,
    /// What to send in place of the plain form, `?it`.
    pub wording: Option<&'static str>,
}

impl Ability {
    pub const fn exact(self) -> Form {
        Form { ability: self, domain: None, trust: None, wording: None }
    }

    pub const fn within(self, domain: &'static str) -> Form {
        Form { domain: Some(domain), ..self.exact() }
    }

    pub const fn trusted_if(self, trust: &'static str) -> Form {
        self.exact().trusted_if(trust)
    }

    pub const fn worded(self, wording: &'static str) -> Form {
        self.exact().worded(wording)
    }
}

impl Form {
    pub const fn trusted_if(self, trust: &'static str) -> Self {
        Self { trust: Some(trust), ..self }
    }

    pub const fn worded(self, wording: &'static str) -> Self {
        Self { wording: Some(wording), ..self }
    }
}

/// The first form that is listed for an ability counts.
#[derive(Clone, Copy)]
pub struct Abilities(pub &'static [&'static [Form]]);

impl Abilities {
    pub fn form(self, ability: Ability) -> Option<Form> {
        self.0.iter().copied().flatten().find(|form| form.ability == ability).copied()
    }

    pub fn has(self, ability: Ability) -> bool {
        self.form(ability).is_some()
    }
}
