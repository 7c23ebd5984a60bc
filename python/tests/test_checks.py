import json
import pickle

import ifcxml
import pytest
from conftest import CABIN, IDS, PLANT, command


def test_findings_equal_the_commands(cabin):
    printed = command("validate", CABIN, "--ids", IDS, "--xsd", "--concepts", "--format", "json").stdout
    expected = [{"column": None} | json.loads(line) for line in printed.splitlines()]
    validation = cabin.validate(ids=IDS, xsd=True, concepts=True)
    assert [{"file": str(CABIN)} | it._asdict() for it in validation] == expected
    assert not validation.is_valid and cabin.by_id(validation.findings[-1].id).is_a("IfcDoor")
    assert [it.is_met for it in validation.tallies] == [True, False, False, True, True]
    with pytest.raises(TypeError, match="is_valid"):
        bool(validation)


def test_a_pickled_validation_writes_the_same_report(cabin, tmp_path):
    ids = pickle.loads(pickle.dumps(ifcxml.Ids(IDS.read_bytes())))
    validation = cabin.validate(ids=[ids], ignore="Doors are wide enough")
    assert validation.ignored == {"Doors are wide enough": 1}
    validation.save(tmp_path / "a.html")
    pickle.loads(pickle.dumps(validation)).save(tmp_path / "b.html")
    page = (tmp_path / "a.html").read_text()
    assert page == (tmp_path / "b.html").read_text() and "Ignored Doors are wide enough" in page
    with pytest.raises(ValueError, match=r"\.bcf"):
        validation.save(tmp_path / "a.pdf")


def test_no_model_meets_a_faulty_specification(cabin):
    with pytest.warns(ifcxml.IfcWarning, match="line 49: IFC has no entity"):
        ids = ifcxml.Ids(IDS.read_bytes().replace(b"IFCWINDOW", b"IFCWINDO"))
    assert not cabin.validate(ids=ids).tallies[3].is_met
    with pytest.raises(ifcxml.ReadError, match=r"plant-room.*not an IDS"):
        cabin.validate(ids=PLANT)


def test_the_xsd_checks_the_text_until_the_model_changes(tmp_path):
    path = tmp_path / "a.ifcxml"
    path.write_text(PLANT.read_text().replace('"circulator"', '"CIRCULATOR"'))
    model = ifcxml.open(path)
    assert "xsd" in {it.kind for it in model.validate(xsd=True)}
    model.by_type("IfcPump")[0].Name = "P"
    assert model.validate(xsd=True).is_valid


def test_a_model_view_is_checked(cabin, door):
    view = b"""<mvdXML><Templates><ConceptTemplate uuid="t" applicableEntity="IfcRoot">
      <Rules><AttributeRule AttributeName="Name" RuleID="Name"/></Rules></ConceptTemplate></Templates>
      <Views><ModelView><Roots><ConceptRoot applicableRootEntity="IfcDoor"><Concepts><Concept name="Named">
      <Template ref="t"/><Requirements><Requirement requirement="mandatory"/></Requirements>
      <TemplateRules><TemplateRule Parameters="Name[Value]='Front door'"/></TemplateRules>
      </Concept></Concepts></ConceptRoot></Roots></ModelView></Views></mvdXML>"""
    assert cabin.validate(mvd=view).findings == []
    door.Name = "Back door"
    assert [it.kind for it in cabin.validate(mvd=[view])] == ["concept"]


def test_the_verdict_on_the_text_survives_pickling_and_a_change_of_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.ifcxml").write_text(PLANT.read_text().replace('"circulator"', '"CIRCULATOR"'))
    model = ifcxml.open("a.ifcxml")
    monkeypatch.chdir("..")
    assert not any(it.validate(xsd=True).is_valid for it in (model, pickle.loads(pickle.dumps(model))))
    (tmp_path / "a.ifcxml").unlink()
    with pytest.warns(ifcxml.IfcWarning, match="has changed"):
        model.validate(xsd=True)


def test_normative_rules_say_which_were_not_run(cabin):
    validation = cabin.validate(normative=True)
    assert "GRF003" in {it.rule for it in validation} and "SWE001" in " ".join(validation.notes)


def test_a_name_to_ignore_that_no_rule_has_gets_a_warning(cabin):
    with pytest.warns(ifcxml.IfcWarning, match="perhaps No proxies is meant") as caught:
        cabin.validate(ids=IDS, ignore=["No proxys", "No proxies", "SPS007"])
    assert len(caught) == 1


def test_a_finding_names_its_element_and_is_still_a_tuple_of_ten(cabin):
    finding = next(it for it in cabin.validate(ids=IDS) if it.requirement == "OverallWidth")
    door = cabin.by_id(finding.id)
    assert (finding.element_global_id, finding.storey) == (door.GlobalId, door.storey.Name)
    assert finding.expected.startswith("at least") and float(finding.actual) > 0
    assert len(finding) == 10 and finding[-1] == finding.message
    assert pickle.loads(pickle.dumps(finding))._asdict() == finding._asdict()


def test_a_baseline_marks_each_finding(cabin, tmp_path):
    same = cabin.validate(ids=iter([IDS]), baseline=CABIN)
    assert {it.status for it in same} == {"remaining"} and not same.has_new_errors and not same.is_valid
    old = ifcxml.open(CABIN)
    cabin.create_entity("IfcSlab", PredefinedType="USERDEFINED")
    assert [it.status for it in cabin.validate(baseline=old)] == ["new"]
    mended = old.validate(baseline=cabin)
    assert [it.status for it in mended] == ["mended"] and mended.is_valid
    mended.save(tmp_path / "models.csv", summary=True)
    assert ",valid,0,0,0,0,1," in (tmp_path / "models.csv").read_text()
