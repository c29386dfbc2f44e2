"""Usage: corpus.py trafilatura|resiliparse ARCHIVE OUT. The steps of `corpus --language en --quality gopher --dedup near`.

It is one pass in one process, with every key in memory, which is the quickest way and does not scale.
"""

import json
import re
import sys
from collections import Counter

import numpy as np
import orjson
import pycld2
from images_fastwarc import responses_in
from main_text import extractor

STOP_WORDS = {"the", "be", "to", "of", "and", "that", "have", "with"}
LETTER = re.compile(r"[^\W\d_]")
WORD = re.compile(r"\w+")
MULTIPLIERS = np.random.default_rng(1).integers(0, 2**32, 400, dtype=np.uint32) | 1


def language_of(text):
    try:
        return pycld2.detect(text[:2000], isPlainText=True)[2][0][1]
    except pycld2.error:
        return None


def repeats(items):
    distinct = set(items)
    return len(distinct) < 0.7 * len(items) or sum(map(len, distinct)) < 0.8 * sum(
        map(len, items)
    )


def repeats_phrases(words, lengths):
    ends = np.concatenate([[0], np.cumsum(lengths)])
    hashes = phrases = np.fromiter(map(hash, words), np.int64, len(words))
    for size, limit in enumerate(
        [0.2, 0.18, 0.16, 0.15, 0.14, 0.13, 0.12, 0.11, 0.1], 2
    ):
        phrases = phrases[:-1] * 1_000_003 + hashes[size - 1 :]
        _, firsts, counts = np.unique(phrases, return_index=True, return_counts=True)
        if size < 5:
            first, count = firsts[counts.argmax()], counts.max()
            share = (count > 1) * count * (ends[first + size] - ends[first]) / ends[-1]
        else:
            later = np.ones(len(phrases))
            later[firsts] = 0
            share = lengths[np.convolve(later, np.ones(size)) > 0].sum() / ends[-1]
        if share > limit:
            return True
        if size >= 5 and share <= 0.1:
            break
    return False


def is_poor(text):
    words = text.split()
    if not 50 <= len(words) <= 100_000:
        return True
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    lines = [line for line in map(str.strip, text.splitlines()) if line]
    return (
        not 3 <= lengths.mean() <= 10
        or max(text.count("#"), text.count("...") + text.count("…")) > 0.1 * len(words)
        or sum(line[0] in "•*-" for line in lines) > 0.9 * len(lines)
        or sum(line.endswith(("...", "…")) for line in lines) > 0.3 * len(lines)
        or len(list(filter(LETTER.search, words))) < 0.8 * len(words)
        or len(STOP_WORDS.intersection(words)) < 2
        or repeats(lines)
        or repeats(text.split("\n\n"))
        or repeats_phrases(words, lengths)
    )


def bands_of(text):
    hashes = np.fromiter(map(hash, WORD.findall(text.lower())), np.int64)
    runs = (
        ((hashes[:-2] * 1_000_003 + hashes[1:-1]) * 1_000_003 + hashes[2:]) >> 32
    ).astype(np.uint32) | 1
    return [
        band.tobytes()
        for band in (runs[:, None] * MULTIPLIERS).min(axis=0).reshape(20, 20)
    ]


name, archive, out = sys.argv[1:]
extract = extractor(name, fast=True)
counts, seen = Counter(), set()
with open(out, "wb") as table:
    for record in responses_in(archive):
        counts["documents"] += 1
        text = extract(record.reader.read())
        if language_of(text) != "en" or is_poor(text):
            continue
        bands = bands_of(text)
        if seen.isdisjoint(bands):
            counts["kept"] += 1
            row = {
                "url": record.headers["WARC-Target-URI"],
                "date": record.headers["WARC-Date"],
                "text": text,
            }
            table.write(
                orjson.dumps(row | {"language": "en"}, option=orjson.OPT_APPEND_NEWLINE)
            )
        seen.update(bands)
json.dump(counts, sys.stdout)
