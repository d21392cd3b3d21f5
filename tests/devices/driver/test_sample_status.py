"""The flags are those of docs/recording.md."""

from elbench.devices.driver.sample_status import Gap, SampleStatus, combined


def test_a_clean_sample_has_no_flags():
    assert SampleStatus().flags == ()


def test_flags_come_as_faults_then_strings_then_the_rest():
    status = SampleStatus(("OTW",), low_dim=(3,), over_range=(1,), bstmon_over_range=True, tripped=True)
    assert status.flags == ("OTW", "IOUT1_OVER", "LoDIM3", "BSTMON_OVER", "TRIP")


def test_a_mean_has_each_flag_of_any_of_its_samples_once():
    statuses = [
        SampleStatus(("OTW",), chip_off=True),
        SampleStatus(("OTW", "OUT2O"), gaps=(Gap.INTERRUPTED,), meter_failed=True),
    ]
    assert combined(statuses).flags == ("OTW", "OUT2O", "off", "interrupted", "METER_FAILED")
