"""The foreman over real sockets, with threads where Ray would place a shift on a worker."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import AuthenticationError
from queue import SimpleQueue

import pytest

from tests.service.drivers import wait_for
from tests.service.postgres import free_port
from tuner import RunError
from tuner.execution import foreman, shift
from tuner.execution.envelope import opened, sealed
from tuner.execution.foreman import Foreman
from tuner.execution.shift import Ticket, work_shift


def square(number, stop):
    return number**2


def die(task, stop):
    raise SystemExit("crashed")  # no Exception, so it ends the shift


GATE = threading.Event()


def wait_at_the_gate(task, stop):
    GATE.wait(30)


class Site:
    def __init__(self, cores=2, work=work_shift):
        self.news, self.tickets, self.shifts = SimpleQueue(), [], []
        pool = ThreadPoolExecutor(cores)

        def on_a_worker(ticket):
            try:
                work(ticket)
            except BaseException as error:
                self.foreman.shift_ended(ticket.shift, str(error))
            else:
                self.foreman.shift_ended(ticket.shift, None)

        def start(ticket):
            self.tickets.append(ticket)
            self.shifts.append(pool.submit(on_a_worker, ticket))

        self.foreman = Foreman("127.0.0.1", start, self.news.put)
        self.foreman.use_cores(cores)

    def squares(self, numbers):
        for number in numbers:
            self.foreman.submit(number, sealed(square, number))
        done = dict(self.news.get(timeout=30)[1] for _ in numbers)
        return {key: opened(outcome) for key, outcome in done.items()}

    def error(self):
        self.foreman.submit(0, sealed(die, None))
        kind, message = self.news.get(timeout=30)
        assert kind == "error"
        return message


def test_many_tasks_take_one_shift_per_core_and_idle_shifts_end():
    site = Site()
    assert site.squares(range(200)) == {n: n * n for n in range(200)}
    assert 1 <= len(site.shifts) <= 2
    wait_for(lambda: all(one.done() for one in site.shifts), "the shifts to end", 30)
    assert site.squares([300]) == {300: 90_000}


def test_a_busy_shift_gives_up_its_core_in_time(monkeypatch):
    monkeypatch.setattr(foreman, "_SHIFT_SECONDS", 0.002)
    site = Site(cores=1)
    assert site.squares(range(500)) == {n: n * n for n in range(500)}
    assert len(site.shifts) > 1


def test_a_task_that_kills_every_worker_ends_the_study():
    site = Site(cores=1)
    assert "lost its Ray worker 21 times: crashed" in site.error()
    assert len(site.shifts) >= 21


def test_after_a_loss_fewer_workers_run_until_shifts_end_well():
    lost = threading.Event()

    def work(ticket):
        if ticket.shift == 1:
            lost.wait(30)
            raise MemoryError("killed")
        work_shift(ticket)

    site = Site(work=work)
    for key in range(3):
        site.foreman.submit(key, sealed(wait_at_the_gate, None))
    lost.set()
    time.sleep(0.2)
    assert len(site.shifts) == 2  # not replaced while the other works
    GATE.set()
    assert sorted(site.news.get(timeout=30)[1][0] for _ in range(3)) == [0, 1, 2]

    wait_for(lambda: all(one.done() for one in site.shifts), "the shifts to end", 30)
    time.sleep(0.2)
    assert site.squares(range(10, 200))[12] == 144 and len(site.shifts) == 4


def test_a_worker_that_cannot_reach_the_driver_says_so(monkeypatch):
    monkeypatch.setattr(shift, "_CALLING_SECONDS", 0.1)
    with pytest.raises(RunError, match=r"cannot reach this machine at 127\.0\.0\.1"):
        work_shift(Ticket(("127.0.0.1", free_port()), b"secret", 0))


def test_workers_that_never_come():
    def work(ticket):
        raise OSError("crashed")

    assert Site(work=work).error() == "Ray could not start a worker: crashed"


def test_closing_sends_workers_away_and_frees_the_port():
    site = Site()
    assert site.squares([2]) == {2: 4}
    site.foreman.close()
    wait_for(lambda: all(one.done() for one in site.shifts), "the shifts to end", 30)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(site.tickets[0].address)
    assert site.news.empty()


def test_a_caller_without_the_secret_gets_no_task_and_holds_nobody_up():
    site = Site()
    assert site.squares([2]) == {2: 4}
    with pytest.raises(AuthenticationError):
        work_shift(site.tickets[0]._replace(secret=b"guess"))
    with socket.create_connection(site.tickets[0].address):  # says nothing
        wait_for(lambda: all(one.done() for one in site.shifts), "the shifts to end", 30)
        assert site.squares([3]) == {3: 9}
