//! Sentences for the rules whose shape gives none that a person could act on.

/// By a part of the rule's name, or by the function that it calls. A sentence serves every release that
/// has the name, so check it against each. It has ", so " only between a condition and what follows.
pub const SENTENCES: &[(&str, &str)] = &[
    (
        ".AxisAndRefDirProvision",
        "Axis and RefDirection must be set both or neither",
    ),
    (
        "IfcDoorPanelProperties.ApplicableToType",
        "it must be among the HasPropertySets of a door's type object",
    ),
    (
        "IfcWindowPanelProperties.ApplicableToType",
        "it must be among the HasPropertySets of a window's type object",
    ),
    (
        "IfcAxis2Placement3D.WR5",
        "Axis and RefDirection must be set both or neither",
    ),
    (
        "IfcWallStandardCase.WR1",
        "it must be associated with exactly one IfcMaterialLayerSetUsage",
    ),
    (
        "IfcProduct.WR1",
        "it has an IfcProductDefinitionShape, so ObjectPlacement must be set",
    ),
    (
        ".CorrectChangeAction",
        "LastModifiedDate must be set, unless ChangeAction is unset, NOTDEFINED or NOCHANGE",
    ),
    (
        ".CorrectPhysOrVirt",
        "a PHYSICAL boundary must not be to an IfcVirtualElement, and a VIRTUAL one must be to an IfcVirtualElement or an IfcOpeningElement",
    ),
    (
        ".HasMaterialLayerSet",
        "it must be associated with exactly one IfcMaterialLayerSetUsage",
    ),
    (
        ".HasMaterialProfileSet",
        "it must be associated with exactly one IfcMaterialProfileSetUsage",
    ),
    (".NoDecomposition", "it must not be a part of anything"),
    (
        ".NoSelfReference",
        "it must not relate an instance to itself",
    ),
    (
        ".PlacementForShapeRepresentation",
        "it has a shape representation, so ObjectPlacement must be set",
    ),
    (
        ".Scale2GreaterZero",
        "Scale2, or Scale where that is unset, must be greater than 0",
    ),
    (
        ".Scale3GreaterZero",
        "Scale3, or Scale where that is unset, must be greater than 0",
    ),
    (".ScaleGreaterZero", "Scale must be greater than 0"),
    (
        "IfcAdvancedBrepWithVoids.VoidsHaveAdvancedFaces",
        "each void must have a face that is not an IfcAdvancedFace; the standard's rule says this, though its name says the opposite",
    ),
    (
        "IfcAdvancedFace.ApplicableEdgeCurves",
        "the geometry of each edge in its edge loops must be an IfcLine, an IfcConic, an IfcPolyline or an IfcBSplineCurve",
    ),
    (
        "IfcAdvancedFace.RequiresEdgeCurve",
        "each edge in its edge loops must have an IfcEdgeCurve as its EdgeElement",
    ),
    (
        "IfcBSplineCurveWithKnots.CorrespondingKnotLists",
        "KnotMultiplicities must have as many items as Knots",
    ),
    (
        "IfcBSplineSurfaceWithKnots.CorrespondingULists",
        "UMultiplicities must have as many items as UKnots",
    ),
    (
        "IfcBSplineSurfaceWithKnots.CorrespondingVLists",
        "VMultiplicities must have as many items as VKnots",
    ),
    (
        "IfcBlobTexture.RasterCodeByteStream",
        "RasterCode must be a whole number of bytes",
    ),
    (
        "IfcBoundaryCurve.IsClosed",
        "it must be closed: the Transition of its last segment must not be DISCONTINUOUS",
    ),
    (
        "IfcComplexProperty.WR21",
        "it must not be among its own properties",
    ),
    (
        "IfcCompositeCurve.CurveContinuous",
        "an open curve must have exactly one DISCONTINUOUS segment, which is its last, and a closed curve none",
    ),
    (
        "IfcCompositeCurveOnSurface.SameSurface",
        "all its segments must lie on one surface",
    ),
    (
        "IfcCompoundPlaneAngleMeasure.ConsistentSign",
        "degrees, minutes, seconds and millionths of a second must all have the same sign",
    ),
    (
        "IfcCompoundPlaneAngleMeasure.MicrosecondsInRange",
        "the millionths of a second must be from -999999 to 999999",
    ),
    (
        "IfcCompoundPlaneAngleMeasure.MinutesInRange",
        "the minutes must be from -59 to 59",
    ),
    (
        "IfcCompoundPlaneAngleMeasure.SecondsInRange",
        "the seconds must be from -59 to 59",
    ),
    (
        "IfcCompoundPlaneAngleMeasure.WR4",
        "degrees, minutes and seconds must all have the same sign",
    ),
    (
        "IfcConsecutiveSegments",
        "each segment must start at the index where the one before it ends",
    ),
    (
        "IfcConstraintsParamBSpline",
        "the knots must rise, and their multiplicities must fit the degree and the control points",
    ),
    (
        "IfcCorrectDimensions",
        "the dimensions must be those of the unit type",
    ),
    (
        "IfcCorrectFillAreaStyle",
        "the fill styles must be one external style alone, or at most one colour with either hatching or tiles",
    ),
    (
        "IfcCorrectLocalPlacement",
        "a 3D placement must not be relative to a 2D one",
    ),
    (
        "IfcCorrectObjectAssignment",
        "the related objects must be of the kind that RelatedObjectsType names",
    ),
    (
        "IfcCorrectUnitAssignment",
        "each type of unit must be assigned at most once",
    ),
    ("IfcCrossProduct", "the two directions must not be parallel"),
    (
        "IfcCurveWeightsPositive",
        "every weight must be greater than 0",
    ),
    (
        "IfcDerivedUnit.WR1",
        "it must have more than one element, or one whose Exponent is not 1",
    ),
    (
        "IfcDirection.MagnitudeGreaterZero",
        "DirectionRatios must not all be 0",
    ),
    (
        "IfcDoorLiningProperties.WR35",
        "it must be among the HasPropertySets of a door's type object",
    ),
    (
        "IfcDotProduct",
        "the direction must not lie in the plane of the profile",
    ),
    (
        "IfcEdgeLoop.IsClosed",
        "the last edge must end at the vertex where the first one starts",
    ),
    (
        "IfcFeatureElement.NotContained",
        "it must not be contained in a spatial element, as it is where its host is",
    ),
    (
        "IfcFeatureElementSubtraction.HasNoSubtraction",
        "it must have no openings of its own",
    ),
    (
        "IfcFeatureElementSubtraction.IsNotFilling",
        "it must not fill an opening",
    ),
    (
        "IfcGridAxis.WR2",
        "it must be in exactly one of a grid's UAxes, VAxes and WAxes",
    ),
    (
        "IfcIntersectionCurve.DistinctSurfaces",
        "the two items of AssociatedGeometry must lie on different surfaces",
    ),
    (
        "IfcLShapeProfileDef.ValidThickness",
        "Thickness must be less than Depth, and less than Width if that is set",
    ),
    (
        "IfcLoopHeadToTail",
        "each edge must start at the vertex where the one before it ends",
    ),
    (
        "IfcPathHeadToTail",
        "each edge must start at the vertex where the one before it ends",
    ),
    (
        "IfcPixelTexture.PixelAsByteAndSameLength",
        "every pixel must be a whole number of bytes, and as long as the first",
    ),
    (
        "IfcPolynomialCurve.ValidCoefficients",
        "at least two of CoefficientsX, CoefficientsY and CoefficientsZ must be set",
    ),
    (
        "IfcRectangularTrimmedSurface.UsenseCompatible",
        "Usense must be true exactly if U2 exceeds U1, unless BasisSurface is a surface of revolution or an elementary surface other than a plane",
    ),
    (
        "IfcRectangularTrimmedSurface.VsenseCompatible",
        "Vsense must be true exactly if V2 exceeds V1",
    ),
    (
        "IfcRelConnectsPathElements.NormalizedRelatedPriorities",
        "each of RelatedPriorities must be from 0 to 100",
    ),
    (
        "IfcRelConnectsPathElements.NormalizedRelatingPriorities",
        "each of RelatingPriorities must be from 0 to 100",
    ),
    (
        "IfcRepresentationContextSameWCS",
        "all geometric representation contexts must have the same world coordinate system and precision",
    ),
    (
        "IfcSeamCurve.SameSurface",
        "the two items of AssociatedGeometry must lie on the same surface",
    ),
    (
        "IfcShapeModel.WR11",
        "it must belong to exactly one product representation, representation map or shape aspect",
    ),
    (
        "IfcShapeRepresentationTypes",
        "every item must be of the kind that RepresentationType names",
    ),
    (
        "IfcSingleProjectInstance",
        "a model must have at most one IfcProject",
    ),
    (
        "IfcSpatialStructureElement.WR41",
        "it must be a part of exactly one IfcProject or IfcSpatialStructureElement, through an IfcRelAggregates",
    ),
    (
        "IfcSurfaceReinforcementArea.NonnegativeArea1",
        "the first two values of SurfaceReinforcement1 must be at least 0",
    ),
    (
        "IfcSurfaceReinforcementArea.NonnegativeArea2",
        "the first two values of SurfaceReinforcement2 must be at least 0",
    ),
    (
        "IfcSurfaceWeightsPositive",
        "every weight must be greater than 0",
    ),
    (
        "IfcTaperedSweptAreaProfiles",
        "the end profile must be derived from the start profile, or be of the same parameterised kind",
    ),
    (
        "IfcTopologyRepresentationTypes",
        "every item must be of the kind that RepresentationType names",
    ),
    (
        "IfcTrimmedCurve.Trim1ValuesConsistent",
        "Trim1 must have at most one point and one parameter",
    ),
    (
        "IfcTrimmedCurve.Trim2ValuesConsistent",
        "Trim2 must have at most one point and one parameter",
    ),
    (
        "IfcUniqueDefinitionNames",
        "its property sets must have different names",
    ),
    (
        "IfcUniquePropertyName",
        "its properties must have different names",
    ),
    (
        "IfcUniquePropertySetNames",
        "its property sets must have different names",
    ),
    (
        "IfcUniquePropertyTemplateNames",
        "its property templates must have different names",
    ),
    (
        "IfcUniqueQuantityNames",
        "its quantities must have different names",
    ),
    ("IfcValidCalendarDate", "the day must exist in that month"),
    ("IfcValidTime", "a time with seconds must have minutes"),
    (
        "IfcWindowLiningProperties.WR34",
        "it must be among the HasPropertySets of a window's type object",
    ),
];
