"""The sums behind MTBF, MTTR and availability, worked out from the lives."""
