import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from simple_icd_10 import simple_icd_10 as library

from core.icd10 import catalogue


@pytest.mark.parametrize("load", [catalogue.current_titles, catalogue.chapters])
def test_a_thread_that_comes_during_the_first_load_gets_the_whole_catalogue(load, monkeypatch):
    """The first thread is held after one chapter, until the second has finished or must wait."""
    whole, add = load(), library._add_tree_to_list
    part_loaded, second_came, lock = threading.Event(), threading.Event(), threading.Lock()

    class Watched:
        def __enter__(self):
            if lock.locked():
                second_came.set()
            lock.acquire()

        def __exit__(self, *_):
            lock.release()

    def add_and_pause(tree):
        if tree.name == "II":
            part_loaded.set()
            second_came.wait()
        add(tree)

    monkeypatch.setattr(catalogue, "_loading", Watched())
    monkeypatch.setattr(library, "_all_codes_list", [])
    monkeypatch.setattr(library, "_all_codes_list_no_dots", [])
    monkeypatch.setattr(library, "_add_tree_to_list", add_and_pause)
    with ThreadPoolExecutor(2) as threads:
        first = threads.submit(catalogue.current_titles.__wrapped__)
        first.add_done_callback(lambda _: part_loaded.set())
        part_loaded.wait()
        second = threads.submit(load.__wrapped__)
        second.add_done_callback(lambda _: second_came.set())
    assert len(second.result()) == len(whole)
    assert first.result() == catalogue.current_titles()
