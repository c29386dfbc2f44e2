"""Counts pages, images and sized images with FastWARC and regular expressions on bytes.

It does less than Fanfold: it reads no charset, keeps no hosts, and takes an <img> in a comment or a script for an image.
"""

import json
import re
import sys

from fastwarc.warc import ArchiveIterator, WarcRecordType

# A pattern that starts with a plain literal is searched for fastest.
IMAGE = re.compile(rb"<[iI][mM][gG](\s[^>]*)")
SOURCE = re.compile(rb"""\ssrc\s*=\s*["']?[^\s"']""", re.IGNORECASE)
WIDTH = re.compile(rb"""\swidth\s*=\s*["']?(\d+)(?![\d.]*%)""", re.IGNORECASE)
HEIGHT = re.compile(rb"""\sheight\s*=\s*["']?(\d+)(?![\d.]*%)""", re.IGNORECASE)


def responses_in(path):
    """Given a path, FastWARC reads the file itself, which is quicker than through Python."""
    return ArchiveIterator(
        path,
        record_types=WarcRecordType.response,
        auto_decode="all",
        inplace=True,
        fsspec_args=False,
    )


def count_images(path):
    pages = images = sized = pixels = 0
    find_images, find_source = IMAGE.findall, SOURCE.search
    find_width, find_height = WIDTH.search, HEIGHT.search
    for record in responses_in(path):
        if not record.is_http or (record.http_headers.status_code or 0) // 100 != 2:
            continue
        if "html" not in (record.http_content_type or "").lower():
            continue
        pages += 1
        for attributes in find_images(record.reader.read()):
            if not find_source(attributes):
                continue
            images += 1
            width = find_width(attributes)
            height = width and find_height(attributes)
            if height:
                sized += 1
                pixels += int(width[1]) * int(height[1])
    return {"pages": pages, "images": images, "sized": sized, "pixels": pixels}


if __name__ == "__main__":
    print(json.dumps(count_images(sys.argv[1])))
