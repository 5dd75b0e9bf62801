import pytest

from plant.assets.models import Asset, Site
from tests.records import analysis_of, at, log, run, run_json


@pytest.fixture
def import_assets(imported):
    return lambda text, *options: imported(text, *options, command="import_assets")


def test_rows_may_come_in_any_order_and_language(import_assets):
    import_assets(
        "Kode;Nama;Induk;Tingkat;cost_failure\nB;Bearing;M;Komponen;1.500,5\nM;Mill;L;Mesin;\nL;Line;;Lini;",
        "--site",
        "S",
    )

    bearing = Asset.objects.get(tag="B")
    assert ([asset.tag for asset in bearing.lineage()], bearing.machine.tag, bearing.cost_failure) == (
        ["S", "L", "M", "B"],
        "M",
        1500.5,
    )


def test_a_second_file_updates_and_moves_and_an_empty_cell_changes_nothing(site, pump, seal, import_assets):
    import_assets("tag,cost_planned,calendar\nP-1,50,Mon-Fri 08:00-16:00")

    answer = import_assets(
        "tag,name,parent,level,cost_planned,calendar\nL,Line,,group,,\np-1,Feed pump,L,,70,"
    )

    pump.refresh_from_db()
    assert (answer["imported"], answer["updated"]) == (1, 1)
    assert (pump.name, pump.parent.tag, pump.cost_planned, pump.calendar) == (
        "Feed pump",
        "L",
        70,
        "Mon-Fri 08:00-16:00",
    )
    run("undo_import", answer["import"])
    pump.refresh_from_db()
    assert (pump.name, pump.parent, pump.cost_planned, Asset.objects.count()) == ("Pump", site.asset, 50, 3)


def test_every_wrong_row_is_named_and_nothing_is_stored(db, saved):
    rows = {
        "S,,site,,Mars/Olympus": "not a time zone",
        "A,B,group,,": "in a circle",
        "B,A,group,,": "in a circle",
        "C,Nowhere,machine,,": "“Nowhere” is not stored",
        "D,S,component,,": "must be part of a machine",
        "E,S,gadget,,": "not a level",
        "F,S,machine,often,": "not a calendar",
        "f,S,machine,,": "also in row 8",
        "G,F,component,,": "“F” is not stored",
    }

    status, answer = run_json(
        "import_assets", saved("tag,parent,level,calendar,time_zone\n" + "\n".join(rows))
    )

    assert (status, Site.objects.exists()) == (1, False)
    for rejected, reason in zip(answer["rejected"], rows.values(), strict=True):
        assert reason in rejected["reason"]


def test_the_log_may_come_before_the_hierarchy(imported, import_assets):
    imported("asset,start,hours\nM,2024-03-04 07:00,1\nM,2024-03-05 07:00,1", "--site", "S")

    import_assets(
        "tag,level,time_zone,calendar,records_from,records_until\nS,site,Asia/Jakarta,Mon-Fri "
        "06:00-14:00,2024-03-01,2024-03-05"
    )

    assert analysis_of(Asset.objects.get(tag="M"))["lives"] == {"failures": [7], "suspensions": [6]}


def test_an_old_hierarchy_file_does_not_shut_later_events_out(site, pump, import_assets):
    log(pump, "2024-06-01 10:00", 1)

    import_assets("tag,level,records_from,records_until\nWORKS,site,2023-01-01,2024-01-31")

    assert list(site.spans.values_list("start", "end")) == [(at("2023-01-01"), None)]


class TestReadings:
    def readings(self, *hours):
        return "Mesin;Tanggal;HM\n" + "".join(
            f"P-1;2024-0{month}-01;{each}\n" for month, each in enumerate(hours, 1)
        )

    def test_they_import_once_and_can_be_undone(self, pump, imported):
        first = imported(self.readings("1.000,5", "1.200"), command="import_readings")
        longer = imported(self.readings("1.000,5", "1.200", "1.500"), command="import_readings")

        assert (first["imported"], longer["imported"], longer["duplicates"]) == (2, 1, 2)
        run("undo_import", longer["import"])
        assert [reading.hours for reading in pump.readings.all()] == [1000.5, 1200]

    def test_a_slip_of_the_hand_is_rejected(self, pump, saved):
        answer = run_json("import_readings", saved(self.readings(5000, 520, 5400, 56000, 5800)))[1]

        assert [each["row"] for each in answer["rejected"]] == [3, 5]

    def test_a_meter_that_starts_again_is_a_new_one_and_that_is_said(self, pump, imported):
        answer = imported(self.readings(5000, 5200, 40, 260), command="import_readings")

        assert [reading.new_meter for reading in pump.readings.all()] == [False, False, True, False]
        assert "taken to be a new meter" in answer["remarks"][0]
