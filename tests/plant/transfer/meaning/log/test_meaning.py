"""What the rows of a log mean. Each file is invented, and its right answer was counted from its rows."""

from datetime import date, datetime, timedelta

import pytest

from plant.assets.models import Site
from plant.downtime.models import Event
from tests.records import at

KIND, HOURS = ("kind",), ("hours",)


def kinds(rows):
    return [kind for (kind,) in rows]


def said(answer):
    return " ".join([*answer["remarks"], *answer["questions"]])


class TestKinds:
    @pytest.mark.parametrize(
        ("failed", "planned"),
        [
            ("CORR", "PREV"),
            ("corr.", "prev."),
            ("BD", "PM"),
            ("NO PROGRAMADA", "PROGRAMADA"),
            ("Unplanned", "Planned"),
            ("01 - Corrective", "02 - Preventive"),
            ("Mtto correctivo", "Mtto preventivo"),
            ("Arıza", "Planlı bakım"),
            ("故障维修", "计划保养"),
            ("Reactive", "Preventive"),
        ],
    )
    def test_under_any_header_and_in_any_short_form(self, read, failed, planned):
        rows = [f"A,2024-03-{day},1,{code}" for day, code in ((14, failed), (15, planned), (16, failed))]
        found = read("Machine,Date,Hours,Xyz\n" + "\n".join(rows), fields=KIND)
        assert kinds(found) == ["breakdown", "planned", "breakdown"]

    def test_a_code_is_explained_by_its_text_but_the_user_has_the_last_word(self, read):
        text = (
            "Machine,Date,Order type,Text\nA,2024-03-14,Z7,Corrective order\nA,2024-03-15,Z8,Preventive order"
        )

        assert kinds(read(text, fields=KIND)) == ["breakdown", "planned"]
        assert kinds(read(text, "--kind", "Z8=renewal", fields=KIND)) == ["breakdown", "renewal"]

    def test_one_planned_row_among_thousands_is_found(self, read):
        rows = [
            f"M{n % 50},{date(2015, 1, 1) + timedelta(n)},{'PREV' if n == 1001 else 'CORR'}"
            for n in range(3000)
        ]
        assert kinds(read("Machine,Date,Xyz\n" + "\n".join(rows), fields=KIND)).count("planned") == 1

    def test_an_unplanned_stop_for_want_of_material_is_no_breakdown(self, read):
        reasons = ["No material", "Gearbox", "Waiting for operator", "No material"]
        rows = [f"A,2024-03-1{day},1,Unplanned,{reason}" for day, reason in enumerate(reasons)]
        found = read("Machine,Date,Hours,Type,Reason\n" + "\n".join(rows), fields=KIND)
        assert kinds(found) == ["other", "breakdown", "other", "other"]

    def test_causes_are_not_kinds(self, read):
        causes = ["Lubrication", "Wear", "Operator", "Cleaning", "Lubrication", "Overload"]
        rows = [f"A,2024-03-1{day},1,{cause}" for day, cause in enumerate(causes)]
        assert kinds(read("Machine,Date,Hours,Cause\n" + "\n".join(rows), fields=KIND)) == ["breakdown"] * 6

    def test_an_unknown_reason_is_asked_about_and_one_answer_can_cover_them_all(self, dry_run, read):
        reasons = ["Changeover", "Drive breakdown", "Plate wipe", "Changeover", "Bin full"]
        text = "Machine,Date,Hours,Why\n" + "\n".join(
            f"A,2024-03-1{n},1,{why}" for n, why in enumerate(reasons)
        )

        assert (dry_run(text)["asks"], len(dry_run(text)["questions"])) == (["kind"], 2)
        assert kinds(read(text, "--as-proposed", fields=KIND)) == [
            "other",
            "breakdown",
            "other",
            "other",
            "other",
        ]
        answered = read(text, "--kind", "*=planned", "--kind", "Bin full=skip", fields=KIND)
        assert kinds(answered) == ["other", "breakdown", "planned", "other"]

    def test_the_trades_are_breakdowns_and_production_is_asked_about(self, dry_run, read):
        reasons = ["Mechanical", "Operational", "Electrical", "Operational"]
        text = "Machine,Date,Hours,Why\n" + "\n".join(
            f"A,2024-03-1{n},1,{why}" for n, why in enumerate(reasons)
        )

        assert dry_run(text)["questions"] == ["What kind of stop is “Operational” (2 rows)?"]
        assert kinds(read(text, "--as-proposed", fields=KIND)) == ["breakdown", "other", "breakdown", "other"]

    def test_a_text_that_names_planned_work_is_pointed_out_and_followed_on_request(self, dry_run, read):
        texts = ["Clutch slips", "Preventive service", "Side stand is not setting properly", "Belt torn"]
        text = "Machine,Date,Issue\n" + "\n".join(f"A,2024-03-1{n},{each}" for n, each in enumerate(texts))

        assert "its text says otherwise: “Preventive service”" in said(dry_run(text))
        assert kinds(read(text, fields=KIND)) == ["breakdown"] * 4
        followed = read(text, "--answer", "texts=follow", fields=KIND)
        assert kinds(followed) == ["breakdown", "planned", "breakdown", "breakdown"]

    def test_a_wrong_answer_names_the_right_ones(self, dry_run):
        assert "yes, no" in dry_run("Machine,Date\nA,2024-03-01", "--answer", "ran_on=maybe")["error"]
        assert "not_done" in dry_run("Machine,Date\nA,2024-03-01", "--answer", "colour=red")["error"]


class TestShiftReports:
    REPORT = """Posting Date,Work Center,Machine,Confirm Qty,Stop Time,Break Time Description,Start.Date,Start.Time,Finis.Time,Finis.Date
2025-03-03,FL-1,01,900,120,,2025-03-03,06:00:00,08:00:00,2025-03-03
2025-03-04,FL-1,01,0,20,SETTING TIME,2025-03-04,08:00:00,08:20:00,2025-03-04
2025-03-04,FL-1,01,0,45,FEEDER TROUBLE MEKANIK,2025-03-04,09:00:00,09:45:00,2025-03-04
2025-03-04,FL-2,01,0,30,TUNGGU TINTA,2025-03-04,10:00:00,10:30:00,2025-03-04
2025-03-04,FL-1,,900,215,,,,,
2025-03-07,FL-2,01,700,60,,2025-03-07,20:00:00,21:00:00,2025-03-07
"""  # noqa: E501

    def test_the_reason_gives_the_kind_and_the_failure_mode(self, read):
        assert read(self.REPORT, fields=("asset", "kind", "hours", "failure_mode", "description")) == [
            ("FL-1", "other", pytest.approx(1 / 3), "", "SETTING TIME"),
            ("FL-1", "breakdown", 0.75, "FEEDER TROUBLE MEKANIK", "FEEDER TROUBLE MEKANIK"),
            ("FL-2", "other", 0.5, "", "TUNGGU TINTA"),
        ]

    def test_the_records_cover_the_time_in_which_it_only_ran(self, imported):
        imported(self.REPORT, "--site", "A")
        spans = Site.objects.get().spans.values_list("start", "end")
        assert list(spans) == [(at("2025-03-03 06:00"), at("2025-03-07 21:00"))]

    def test_a_shift_without_downtime_or_words_is_no_stop(self, read):
        text = (
            "Date,Machine,Output,Breakdown minutes,Problem\n"
            "2024-03-14,A,900,0,\n2024-03-15,A,700,90,Belt torn\n2024-03-16,A,910,,\n2024-03-17,A,880,0,"
        )
        assert read(text) == [("A", "2024-03-15", 1.5)]

    def test_the_downtime_is_asked_about_where_start_and_end_are_the_shifts(self, dry_run, read):
        rows = [f"A,2024-03-1{day} 06:00,2024-03-1{day} 14:00,30,Belt" for day in range(6)]
        text = "Machine,Start,End,Downtime (min),Problem\n" + "\n".join(rows)

        assert dry_run(text)["asks"] == ["meaning"]
        assert read(text, "--as-proposed", fields=HOURS) == [(0.5,)] * 6
        assert read(text, "--answer", "length=end", fields=HOURS) == [(8,)] * 6


class TestStateLogs:
    STATES = (
        "A,2024-03-14 06:00,Running",
        "B,2024-03-14 06:30,Fault",
        "A,2024-03-14 08:00,Fault",
        "A,2024-03-14 09:30,Idle",
        "B,2024-03-14 09:45,Running",
        "A,2024-03-14 10:00,Running",
        "A,2024-03-14 12:00,Fault",
    )

    @pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
    def test_each_state_lasts_until_its_own_machines_next(self, read, step):
        found = read(
            "Machine,Time,State\n" + "\n".join(self.STATES[::step]), fields=("asset", "kind", "hours")
        )
        expected = [
            ("B", "breakdown", 3.25),
            ("A", "breakdown", 1.5),
            ("A", "other", 0.5),
            ("A", "breakdown", None),
        ]
        assert found[::step] == expected

    def test_a_longer_file_ends_the_last_state(self, imported):
        text = "Machine,Time,State\n" + "\n".join(self.STATES)
        imported(text, "--site", "X")

        answer = imported(text + "\nA,2024-03-14 12:15,Running", "--site", "X")

        assert (answer["imported"], answer["updated"], Event.objects.latest("start").hours) == (0, 1, 0.25)

    def test_operational_means_running_here(self, read):
        text = "Time,Status Text\n2024-03-14 06:00,Turbine operational\n2024-03-14 08:00,Pitch fault\n"
        text += "2024-03-14 09:00,Turbine operational\n2024-03-14 09:10,Turbine in operation"
        assert read(text, "--asset", "T1") == [("T1", "2024-03-14 08:00", 1)]

    def test_a_running_row_that_cannot_be_read_is_rejected_since_it_ends_a_stop(self, dry_run):
        text = "Machine,Time,State\n" + "\n".join(self.STATES).replace("03-14 10:00", "02-31 10:00")
        answer = dry_run(text, "--skip-rejected")

        assert [each["row"] for each in answer["rejected"]] == [7]
        assert [event["hours"] for event in answer["events"]] == [3.25, 1.5, None, None]


class TestOrders:
    HEADER = "Equipment,Order type,Created on,Basic start date,Basic finish date,System status\n"

    @pytest.mark.parametrize(
        ("row", "expected"),
        [
            ("Preventive,2023-03-01,2023-03-10,2023-03-20,TECO CNF", ["2023-03-10"]),
            ("Preventive,2023-03-01,2023-03-10,2023-03-20,CRTD NMAT", []),
            ("Preventive,2023-03-01,2023-03-10,2023-03-20,REL NMAT", []),
            ("Corrective,2023-03-01,2023-03-10,2023-03-20,CLSD NCMP", []),
            ("Corrective,2023-03-01,2023-03-10,2023-03-20,REL NMAT", ["2023-03-10"]),
            ("Corrective,2023-03-01,2099-01-01,2099-01-01,TECO", ["2023-03-01"]),
            ("Corrective,2023-03-01,2023-08-01,2023-08-01,TECO", ["2023-08-01"]),
            ("Preventive,2023-03-01,2024-06-01,2024-06-01,", []),
        ],
    )
    def test_sap(self, read, row, expected):
        found = read(f"{self.HEADER}A,Corrective,2023-04-01,2023-04-01,2023-04-01,TECO\nB,{row}")
        assert found == [("A", "2023-04-01", None), *(("B", start, None) for start in expected)]

    def test_in_a_long_list_a_finished_order_cannot_lie_months_after_the_newest(self, read):
        rows = "".join(f"M{n % 9},Corrective,2023-04-01,2023-04-01,,TECO\n" for n in range(60))
        found = read(f"{self.HEADER}{rows}B,Corrective,2023-03-01,2023-12-23,,TECO")
        assert found[-1] == ("B", "2023-03-01", None)

    def test_maximo(self, read):
        text = """assetnum,worktype,status,reportdate,schedstart,actstart,actfinish
A,CM,COMP,2024-03-01 07:00,,2024-03-01 08:00,2024-03-01 10:00
A,PM,WAPPR,2024-03-02 07:00,2024-04-01 08:00,,
A,CM,COMP,2024-03-03 07:00,,,2024-03-03 08:00
A,PM,WSCH,2024-03-04 07:00,2099-04-01 08:00,,"""
        assert read(text) == [("A", "2024-03-01 08:00", 2), ("A", "2024-03-03 07:00", 1)]

    def test_a_breakdown_whose_repair_waits_is_still_one(self, read):
        text = (
            "Machine,Date,Type,Status\nA,2024-03-01,Breakdown,Postponed\nA,2024-03-02,Preventive,Postponed\n"
        )
        assert read(text + "A,2024-03-03,Preventive,Done", fields=("start",)) == [
            ("2024-03-01",),
            ("2024-03-03",),
        ]

    def test_they_do_not_stretch_the_records_unless_the_user_keeps_them(self, imported, read):
        text = (
            f"{self.HEADER}A,Corrective,2023-04-01,2023-04-01,,TECO\nA,Preventive,2023-04-01,2025-04-01,,CRTD"
        )

        assert "1 order was planned, but not carried out" in said(imported(text, "--site", "X"))
        assert Site.objects.get().spans.get().end == at("2023-04-02")
        assert len(read(text, "--answer", "not_done=keep")) == 2

    def test_a_job_that_is_written_once_for_each_part_counts_once(self, read):
        text = (
            "Machine,Date,Hours,Problem,Spare part used\nA,2024-03-01,2,Leak,Seal\nA,2024-03-01,2,Leak,Ring\n"
        )
        text += "A,2024-03-02,1,Jam,\nA,2024-03-02,1,Jam,"
        assert read(text, fields=HOURS) == [(2,), (1,), (1,)]


class TestTickets:
    ZERO = """Machine,Start,End,Downtime (h)
A,2024-03-01 08:00,2024-03-09 08:00,0
A,2024-03-20 08:00,2024-03-20 10:00,2"""

    def test_no_downtime_means_that_it_ran_on_and_the_tickets_end_is_kept(self, imported):
        imported(self.ZERO, "--site", "X")
        event = Event.objects.earliest("start")
        assert (event.ran_on, event.hours, event.ticket_closed) == (True, 0, at("2024-03-09 08:00"))

    def test_the_user_can_say_otherwise(self, read):
        assert read(self.ZERO, "--answer", "ran_on=no", fields=HOURS) == [(192,), (2,)]

    @pytest.mark.parametrize(
        ("text", "hours"),
        [
            pytest.param(
                ZERO.replace(",2024-03-20 10:00,2", ",2024-03-20 10:00,0"), [192, 2], id="never filled in"
            ),
            pytest.param(ZERO.replace("2024-03-09 08:00", ""), [None, 2], id="still open"),
            pytest.param(ZERO.replace("Downtime (h)", "Duration (h)"), [192, 2], id="the job's duration"),
        ],
    )
    def test_a_zero_that_says_nothing(self, read, text, hours):
        assert [each for (each,) in read(text, fields=HOURS)] == hours

    @pytest.mark.parametrize(
        ("header", "stopped", "ran_on"),
        [
            ("Máquina parada", "SIM", "Não"),
            ("Machine stopped?", "1.0", "0.0"),
            ("Breakdown", "X", ""),
            ("ran_on", "no", "yes"),
        ],
    )
    def test_a_flag_says_that_it_did_not_stop(self, read, header, stopped, ran_on):
        text = f"Machine,Type,Start,End,{header}\nA,CM,2024-03-01 08:00,2024-03-01 09:00,{stopped}\n"
        text += f"A,CM,2024-03-02 08:00,2024-03-02 11:00,{ran_on}"
        assert read(text, fields=("hours", "ran_on")) == [(1, False), (0, True)]

    def ticket(self, later_days, kind="CM"):
        rows = [f"A,{kind},2024-03-{day:02} 09:00,2024-03-{day:02} 10:00" for day in later_days]
        return "Machine,Type,Start,End\nA,CM,2024-03-01 08:00,2024-03-11 08:00\n" + "\n".join(rows)

    def test_one_that_was_left_open_loses_its_length_once_and_for_all(self, imported):
        imported(self.ticket([3, 5, 7, 20]), "--site", "X")
        again = imported(self.ticket([]), "--site", "X")

        event = Event.objects.earliest("start")
        assert (event.end, event.ticket_closed) == (None, at("2024-03-11 08:00"))
        assert (again["imported"], again["updated"]) == (0, 0)

    @pytest.mark.parametrize(("days", "kind"), [([3, 15, 17, 20], "CM"), ([3, 5, 7, 20], "PM")])
    def test_a_long_repair_with_little_or_only_planned_work_inside_keeps_its_length(self, read, days, kind):
        assert read(self.ticket(days, kind), "--answer", "availability=right", fields=HOURS)[0] == (240,)


class TestNights:
    def test_an_end_with_its_shifts_date(self, read, dry_run):
        header = "Machine,Start date,Start time,End date,End time\n"
        assert read(header + "A,2024-03-14,23:30,2024-03-14,00:30") == [("A", "2024-03-14 23:30", 1)]
        assert (
            "before the start"
            in dry_run(header + "A,2024-03-14,10:30,2024-03-14,09:30")["rejected"][0]["reason"]
        )

    NIGHTS = ("14,1,09:00", "14,3,23:00", "14,3,01:30", "15,1,07:00", "15,3,22:10", "15,3,04:00")

    def starts(self, read, rows, *options):
        text = "Machine,Date,Shift,Start time,Minutes\n" + "\n".join(f"A,2024-03-{row},10" for row in rows)
        return [start[8:] for (start,) in read(text, *options, fields=("start",))]

    def test_a_start_with_its_shifts_date(self, read):
        expected = ["14 09:00", "14 23:00", "15 01:30", "15 07:00", "15 22:10", "16 04:00"]
        assert self.starts(read, self.NIGHTS) == expected
        assert self.starts(read, self.NIGHTS[::-1]) == expected[::-1]
        assert self.starts(read, self.NIGHTS, "--answer", "night=same_day")[2] == "14 01:30"

    def test_dates_that_turn_at_midnight_stay(self, read):
        rows = ["14,1,09:00", "14,3,23:00", "15,3,01:30", "15,1,07:00", "15,3,22:10"]
        assert self.starts(read, rows) == ["14 09:00", "14 23:00", "15 01:30", "15 07:00", "15 22:10"]


class TestPlausibility:
    def every(self, step, count, minutes, header="Machine,Start,Minutes"):
        starts = (datetime(2024, 3, 1) + number * step for number in range(count))
        return f"{header}\n" + "\n".join(f"A,{start:%Y-%m-%d %H:%M},{minutes}" for start in starts)

    def test_forty_breakdowns_a_day(self, dry_run, read):
        text = self.every(timedelta(minutes=36), 120, 2)

        assert dry_run(text)["asks"] == ["meaning"]
        assert "40 times a day" in said(dry_run(text))
        assert dry_run(text + "\nA,2024-05-01 08:00,2")["asks"] == ["meaning"]
        assert set(read(text, "--as-proposed", fields=KIND)) == {("other",)}
        assert set(read(text, "--answer", "frequent=right", fields=KIND)) == {("breakdown",)}

    def test_a_file_in_rawats_own_columns_goes_on_with_a_remark(self, dry_run):
        answer = dry_run(self.every(timedelta(minutes=36), 120, 0.1, "asset,start,hours"))
        assert (answer["imported"], "40 times a day" in said(answer)) == (120, True)

    def test_an_availability_of_three_percent(self, dry_run, read):
        # Ten stops of 97 h begin 100 h apart: 27 of the 997 hours are left.
        text = self.every(timedelta(hours=100), 10, 97 * 60)

        assert (dry_run(text)["asks"], "only 3% of the time" in said(dry_run(text))) == (["meaning"], True)
        assert set(read(text, "--as-proposed", fields=HOURS)) == {(None,)}

    def test_one_machine_to_a_row(self, dry_run, read):
        rows = [f"WO-{1000 + n},P-{n % 2},2024-03-{n + 1:02}" for n in range(20)]
        text = "Equipment,Plek,Date\n" + "\n".join(rows)

        assert (dry_run(text)["asks"], "20 new machines for 20 rows" in said(dry_run(text))) == (
            ["column"],
            True,
        )
        assert set(read(text, "--as-proposed", fields=("asset",))) == {("P-0",), ("P-1",)}
        assert len(read(text, "--column", "asset=Equipment")) == 20

    def test_a_mistyped_year_can_be_kept_from_stretching_the_records(self, imported, dry_run):
        text = self.every(timedelta(days=2), 20, 30) + "\nA,2023-03-02 12:00,30"
        assert "no row from 3 Mar 2023 to 1 Mar 2024" in said(dry_run(text))

        imported(text, "--site", "X", "--as-proposed")

        assert list(Site.objects.get().spans.values_list("start", "end")) == [
            (at("2023-03-02 12:00"), at("2023-03-03 12:00")),
            (at("2024-03-01"), at("2024-04-08 00:30")),
        ]

    def test_a_breakdown_of_months_is_pointed_out(self, dry_run, read):
        text = self.every(timedelta(days=40), 6, 60) + f"\nB,2024-03-01 10:00,{50 * 1440}"

        assert "1 breakdown lasts over 30 days" in said(dry_run(text))
        assert (read(text, fields=HOURS)[-1], read(text, "--as-proposed", fields=HOURS)[-1]) == (
            (1200,),
            (None,),
        )
