"""A permit holds until the next halt."""

import pytest

from elbench.bench.interlock.permits import NO_PERMIT, Halt, Permits


@pytest.fixture
def permits():
    return Permits()


def test_a_new_permit_holds(permits):
    assert permits.take().holds


def test_no_permit_never_holds():
    assert not NO_PERMIT.holds


def test_two_permits_with_no_halt_between_them_are_equal(permits):
    assert permits.take() == permits.take()


@pytest.mark.parametrize("halt", Halt)
def test_each_halt_revokes_a_permit(permits, halt):
    permit = permits.take()
    permits.revoke(halt)
    assert not permit.holds
    assert permit.revoked_by is halt


def test_a_halt_revokes_only_the_permits_from_before_it(permits):
    for _ in range(3):
        older = permits.take()
        permits.revoke(Halt.OFF)
        assert not older.holds
        assert permits.take().holds


def test_of_several_halts_the_gravest_is_named(permits):
    permit = permits.take()
    for halt in (Halt.FAULT, Halt.TRIP, Halt.OFF):
        permits.revoke(halt)
    assert str(permit.revoked_by) == "a trip came after the request"


def test_a_fault_can_be_excused(permits):
    permit = permits.take()
    permits.revoke(Halt.FAULT)
    assert permits.excusing_faults(permit).holds


@pytest.mark.parametrize("halt", [halt for halt in Halt if halt is not Halt.FAULT])
def test_no_other_halt_is_excused_with_it(permits, halt):
    permit = permits.take()
    permits.revoke(halt)
    permits.revoke(Halt.FAULT)
    assert permits.excusing_faults(permit).revoked_by is halt


def test_asking_for_off_revokes_at_once_and_stops_the_operation_in_hand(permits):
    permit = permits.take()
    permits.request_off()
    assert permit.revoked_by is Halt.OFF
    assert permits.stop.is_set()


def test_an_off_that_nobody_asked_for_ahead_revokes_as_it_begins(permits):
    permit = permits.take()
    permits.begin_off()
    assert permit.revoked_by is Halt.OFF


def test_the_off_lets_operations_run_again(permits):
    permits.request_off()
    permits.begin_off()
    assert not permits.stop.is_set()


def test_a_permit_taken_after_asking_for_off_outlives_that_off_but_not_the_next(permits):
    permits.request_off()
    permit = permits.take()
    permits.begin_off()
    assert permit.holds
    permits.begin_off()
    assert not permit.holds
