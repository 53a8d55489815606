//! Small documents with every kind of node, and with few enough names and values that they recur.

use fastrand::Rng;

const ELEMENTS: [&str; 9] = ["a", "a", "a", "b", "b", "div", "p:a", "q:a", "q:b"];
const VALUES: [&str; 16] = [
    "1",
    "2",
    "2",
    "3",
    "10",
    "-1",
    "0",
    "2.5",
    " 2 ",
    "02",
    "x",
    "y",
    "x y",
    "i1 i2",
    "\tx \n é😀",
    "a&amp;b",
];
const LANGUAGES: [&str; 5] = ["en", "en-GB", "EN", "nb", "eng"];
const DECLARATIONS: [&str; 4] =
    [r#" xmlns="urn:p""#, r#" xmlns="""#, r#" xmlns:p="urn:q""#, r#" xmlns:z="urn:z""#];

#[derive(Default)]
pub(crate) struct Document {
    pub(crate) xml: String,
    /// A path to each node but the namespaces.
    pub(crate) nodes: Vec<String>,
    ids: usize,
}

impl Document {
    pub(crate) fn generate(rng: &mut Rng) -> Self {
        // xmllint's shell can neither read nor show a line feed, so `w` lends one to expressions.
        let xml = r#"<r xmlns:p="urn:p" xmlns:q="urn:q" w=" &#9;&#10;">"#.to_owned();
        let nodes = ["/", "/*", "/*/@w"].map(String::from).into();
        let mut document = Self { xml, nodes, ids: 0 };
        document.children(rng, "/*", 0);
        document.xml += "</r>";
        document
    }

    fn children(&mut self, rng: &mut Rng, parent: &str, depth: usize) {
        let mut follows_text = false;
        for place in 1..=if depth == 0 { rng.usize(4..8) } else { rng.usize(0..5) } {
            let path = format!("{parent}/node()[{place}]");
            let (kind, value) = (rng.usize(0..20), rng.choice(VALUES).unwrap());
            let is_text = kind < 2 + 4 * depth && !follows_text;
            match kind {
                0 if is_text => self.xml += &format!("{value}<![CDATA[{value}]]>"),
                _ if is_text => self.xml += value,
                17 | 18 => self.xml += &format!("<!--{value}-->"),
                19 => self.xml += &format!("<?{} {value}?>", rng.choice(["a", "t"]).unwrap()),
                _ => self.element(rng, &path, depth + 1),
            }
            follows_text = is_text;
            self.nodes.push(path);
        }
    }

    fn element(&mut self, rng: &mut Rng, path: &str, depth: usize) {
        let name = rng.choice(ELEMENTS).unwrap();
        self.xml += &format!("<{name}");
        self.xml += DECLARATIONS.get(rng.usize(0..24)).unwrap_or(&"");
        for (name, percent) in [("k", 60), ("p:k", 15), ("n", 30), ("xml:lang", 20), ("xml:id", 25)]
        {
            if rng.u8(0..100) >= percent {
                continue;
            }
            let value = match name {
                "xml:lang" => rng.choice(LANGUAGES).unwrap().to_owned(),
                "xml:id" => {
                    self.ids += 1;
                    format!("i{}", self.ids)
                }
                _ => rng.choice(VALUES).unwrap().to_owned(),
            };
            self.xml += &format!(r#" {name}="{value}""#);
            self.nodes.push(format!("{path}/@*[name() = '{name}']"));
        }
        self.xml += ">";
        if depth < 3 {
            self.children(rng, path, depth);
        }
        self.xml += &format!("</{name}>");
    }
}
