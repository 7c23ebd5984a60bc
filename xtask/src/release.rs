//! The releases that the generator covers, and where each one's sources are.

pub struct Release {
    /// The variant of `ifcxml::Release`.
    pub variant: &'static str,
    /// The name of its typed module, by which errata and repairs know it too.
    pub module: &'static str,
    pub express: &'static str,
    pub xsd: &'static str,
    pub has_types: bool,
    /// Its files in `xsd/`, one for each namespace that it is written in. They differ in nothing else.
    pub published: &'static [Published],
}

pub struct Published {
    pub schema_name: &'static str,
    pub namespace: &'static str,
}

impl Release {
    /// The later edition whose XSD it borrows, if it has none of its own.
    pub fn base(&self) -> Option<&'static Self> {
        let last = RELEASES.iter().rfind(|other| other.xsd == self.xsd)?;
        (last.module != self.module).then_some(last)
    }

    pub fn uses_part28(&self) -> bool {
        self.module == "ifc2x3"
    }
}

/// Oldest first, as in the library's `Release::ALL`.
pub static RELEASES: [Release; 10] = [
    Release {
        variant: "Ifc2x3",
        module: "ifc2x3",
        express: "IFC2X3_TC1",
        xsd: "IFC2X3_TC1",
        has_types: true,
        published: &[Published {
            schema_name: "IFC2X3",
            namespace: "http://www.iai-tech.org/ifcXML/IFC2x3/FINAL",
        }],
    },
    Release {
        variant: "Ifc4Final",
        module: "ifc4_final",
        express: "IFC4_FINAL",
        xsd: "IFC4_FINAL",
        has_types: false,
        published: &[Published {
            schema_name: "IFC4_FINAL",
            namespace: "http://www.buildingsmart-tech.org/ifcXML/IFC4/final",
        }],
    },
    Release {
        variant: "Ifc4Add1",
        module: "ifc4_add1",
        express: "IFC4_ADD1",
        xsd: "IFC4_ADD1",
        has_types: false,
        published: &[Published {
            schema_name: "IFC4_ADD1",
            namespace: "http://www.buildingsmart-tech.org/ifcXML/IFC4/Add1",
        }],
    },
    Release {
        variant: "Ifc4",
        module: "ifc4",
        express: "IFC4_ADD2_TC1",
        xsd: "IFC4_ADD2",
        has_types: true,
        published: &[
            Published {
                schema_name: "IFC4",
                namespace: "http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2",
            },
            Published {
                schema_name: "IFC4_ADD2_TC1",
                namespace: "http://www.buildingsmart-tech.org/ifc/IFC4/Add2TC1",
            },
            Published {
                schema_name: "IFC4_ADD2_TC1_XML",
                namespace: "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML",
            },
        ],
    },
    Release {
        variant: "Ifc4x1",
        module: "ifc4x1",
        express: "IFC4X1",
        xsd: "IFC4X1",
        has_types: false,
        published: &[Published {
            schema_name: "IFC4X1",
            namespace: "http://www.buildingsmart-tech.org/ifc/IFC4x1/final",
        }],
    },
    Release {
        variant: "Ifc4x2",
        module: "ifc4x2",
        express: "IFC4X2",
        xsd: "IFC4X2",
        has_types: true,
        published: &[Published {
            schema_name: "IFC4X2",
            namespace: "http://www.buildingsmart-tech.org/ifc/review/IFC4x2/unspecifiedrelease",
        }],
    },
    edition("Ifc4x3Final", "ifc4x3_final", "IFC4X3"),
    edition("Ifc4x3Tc1", "ifc4x3_tc1", "IFC4X3_TC1"),
    edition("Ifc4x3Add1", "ifc4x3_add1", "IFC4X3_ADD1"),
    Release {
        variant: "Ifc4x3",
        module: "ifc4x3",
        express: "IFC4X3_ADD2",
        xsd: "IFC4X3_DEV",
        has_types: true,
        published: &[Published {
            schema_name: "IFC4X3_ADD2",
            namespace: "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2",
        }],
    },
];

/// An earlier edition of IFC4X3, which borrows the XSD of the last.
const fn edition(variant: &'static str, module: &'static str, express: &'static str) -> Release {
    Release {
        variant,
        module,
        express,
        xsd: "IFC4X3_DEV",
        has_types: false,
        published: &[],
    }
}
