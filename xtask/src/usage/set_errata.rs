//! Where the published templates of the standard sets are at fault, and buildingSMART's validation
//! service has what they mean. Each correction is to the text of our table.

use anyhow::{Result, ensure};

pub struct Erratum {
    wrong: &'static str,
    right: &'static str,
}

pub const IFC2X3: &[Erratum] = &[
    // Implementers agreed on this set after the release. It goes where the sort order has it.
    Erratum {
        wrong: "\nPset_PumpPHistory\t",
        right: "
Pset_ProvisionForVoid\tIfcBuildingElementProxy
\tWidth\tSINGLE\tIfcLengthMeasure
\tHeight\tSINGLE\tIfcLengthMeasure
\tDiameter\tSINGLE\tIfcLengthMeasure
\tDepth\tSINGLE\tIfcLengthMeasure
\tShape\tSINGLE\tIfcLabel
\tSystem\tSINGLE\tIfcLabel
Pset_PumpPHistory\t",
    },
];

pub const IFC4: &[Erratum] = &[
    // The sets of ramps, roofs and stairs leave out a parameter, so the description is read as the name.
    Erratum {
        wrong: "\tIndicates whether the object is intended to carry loads (TRUE) or not (FALSE)\n",
        right: "\tLoadBearing\tSINGLE\tIfcBoolean\n",
    },
    // These name a predefined type that the entity does not have.
    Erratum {
        wrong: "\tIfcFan/CENTRIFUGAL\n",
        right: "\tIfcFan/CENTRIFUGALAIRFOIL,IfcFan/CENTRIFUGALBACKWARDINCLINEDCURVED,\
                IfcFan/CENTRIFUGALFORWARDCURVED,IfcFan/CENTRIFUGALRADIAL\n",
    },
    Erratum {
        wrong: "\tIfcSensor/LEVEL\n",
        right: "\tIfcSensor/LEVELSENSOR\n",
    },
    Erratum {
        wrong: "\tIfcTank/PREFORMED\n",
        right: "\tIfcTank\n",
    },
    Erratum {
        wrong: "\tIfcTank/SECTIONAL\n",
        right: "\tIfcTank\n",
    },
    // These point at the enumeration of another property.
    Erratum {
        wrong: "\tI2TApplicability\tENUMERATED\tIfcLabel\tPEnum_AdjustmentValueType\tRANGE\tLIST\n",
        right: "\tI2TApplicability\tENUMERATED\tIfcLabel\tPEnum_I2TApplicability\tL_FUNCTION\tS_FUNCTION\tG_FUNCTION\tOTHER\tNOTKNOWN\tUNSET\n",
    },
    Erratum {
        wrong: "\tSelectorType\tENUMERATED\tIfcLabel\tPEnum_SwitchingDeviceDimmerSwitchType\tROCKER\tSELECTOR\t",
        right: "\tSelectorType\tENUMERATED\tIfcLabel\tPEnum_SelectorType\tBUTTONS\tSLIDE\t",
    },
    Erratum {
        wrong: "\tSupportType\tENUMERATED\tIfcLabel\tPEnum_FurniturePanelType\tACOUSTICAL\tGLAZED\tHORZ_SEG\tMONOLITHIC\tOPEN\tENDS\tDOOR\tSCREEN\t",
        right: "\tSupportType\tENUMERATED\tIfcLabel\tPEnum_SupportType\tFREESTANDING\tSUPPORTED\t",
    },
];

pub fn corrected(mut table: String, errata: &[Erratum]) -> Result<String> {
    for Erratum { wrong, right } in errata {
        ensure!(table.contains(wrong), "the sets no longer have {wrong:?}");
        table = table.replace(wrong, right);
    }
    let names = table.lines().filter_map(|row| row.split('\t').next());
    ensure!(
        names.filter(|name| !name.is_empty()).is_sorted(),
        "a correction has put the sets out of order"
    );
    Ok(table)
}
