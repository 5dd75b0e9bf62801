"""The types of machine and part that the simulator invents, with their true life distributions."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PartType:
    """A type of component. Its lives follow a Weibull distribution."""

    name: str
    shape: float
    # This has no unit: it is relative to the mean lives of the other parts.
    mean_life: float
    repair_hours: float
    cost_planned: int
    cost_failure: int
    modes: tuple[str, ...]


@dataclass(frozen=True)
class MachineType:
    name: str
    # The first letters of a machine's tag.
    code: str
    parts: tuple[PartType, ...]


# Each part has its name, shape, mean life, repair hours, planned cost, cost of a failure and failure modes.
MACHINE_TYPES = (
    MachineType(
        "Case packer",
        "CP",
        (
            PartType("Suction cups", 3.4, 0.55, 0.8, 60, 520, ("Cup torn", "Vacuum lost")),
            PartType("Drive belt", 2.6, 1.3, 2.0, 180, 1400, ("Belt snapped", "Belt slips")),
            PartType("Photo eye", 0.9, 0.9, 0.5, 90, 330, ("No signal", "False trigger")),
        ),
    ),
    MachineType(
        "Belt conveyor",
        "BC",
        (
            PartType("Head bearing", 2.2, 1.5, 3.0, 240, 2100, ("Bearing seized", "Bearing noisy")),
            PartType("Belt", 1.1, 1.2, 1.5, 700, 1500, ("Runs off centre", "Splice parted")),
        ),
    ),
    MachineType(
        "Labeller",
        "LB",
        (
            PartType("Cutter blade", 4.2, 0.6, 0.7, 45, 430, ("Blade blunt", "Blade chipped")),
            PartType("Glue nozzle", 1.0, 0.5, 0.4, 70, 260, ("Nozzle blocked",)),
        ),
    ),
    MachineType(
        "Process pump",
        "PU",
        (
            PartType("Mechanical seal", 2.0, 1.0, 3.5, 380, 2600, ("Seal leaks",)),
            PartType("Impeller", 3.0, 3.5, 6.0, 900, 4800, ("Flow too low", "Impeller cracked")),
        ),
    ),
    MachineType(
        "Palletiser",
        "PL",
        (
            PartType("Lift chain", 3.1, 1.8, 5.0, 520, 3900, ("Chain stretched", "Chain snapped")),
            PartType("Limit switch", 0.8, 1.0, 0.6, 60, 380, ("Switch stuck", "No signal")),
        ),
    ),
    MachineType(
        "Air compressor",
        "AC",
        (
            PartType("Intake valve", 1.8, 1.6, 2.5, 300, 1700, ("Valve sticks",)),
            PartType("Pressure sensor", 1.0, 2.6, 1.0, 140, 600, ("Reading drifts",)),
        ),
    ),
)
