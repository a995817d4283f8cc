from edge.service.pending import PendingTasks


def test_setting_the_clock_back_does_not_hold_an_enrolment_open(clock):
    pending = PendingTasks().enrolling("p", 5, clock.now())
    assert pending.open_enrolment(clock.now())
    clock.jump_wall(-86_400)
    assert pending.open_enrolment(clock.now()) is None
