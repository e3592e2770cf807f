"""Prints, for each XLSForm that is named, what the XForm that pyxform makes of it asks, or why pyxform refuses it."""

import json
import re
import sys
from xml.etree import ElementTree

from pyxform.errors import PyXFormError
from pyxform.xls2xform import convert

CONTROLS = {"input", "select", "select1", "range", "trigger", "upload", "rank"}


def with_names(text):
    return text and re.sub(r" (?:/[^\s/]+|\.\.)(?:/[^\s/]+)*/([^\s/]+) |\.\./(\w+)", lambda m: "${" + (m[1] or m[2]) + "}", text)


def words(node):
    return ((node.text or "") + "".join(with_names(each.get("value")) + (each.tail or "") for each in node)).strip()


def asked(xml):
    root = ElementTree.fromstring(xml)
    for node in root.iter():
        node.tag = node.tag.split("}")[-1]
        node.attrib = {name.split("}")[-1]: value for name, value in node.attrib.items()}
    binds = {bind.get("nodeset"): bind.attrib for bind in root.iter("bind")}
    translations = list(root.iter("translation"))

    def translated(key):
        values = {each.get("lang"): each.findall(f"text[@id='{key}']/value") for each in translations}
        return {language: words(value) for language, found in values.items() for value in found if not value.get("form")}

    def text(node, value=None):
        key = re.match(r"jr:itext\('(.*)'\)", value or (node.get("ref", "") if node is not None else ""))
        return translated(key[1]) if key else value or (words(node) if node is not None else None) or None

    def choices(control):
        source = control.find("itemset")
        name = re.match(r"(?:randomize\()?instance\('(.*?)'\)", source.get("nodeset")) if source is not None else None
        items = root.findall(f".//instance[@id='{name[1]}']/root/item") if name else []
        return [
            [item.findtext("name"), text(item.find("label")) or translated(item.findtext("itextId"))] for item in items
        ]

    def question(control):
        path = control.get("ref")
        bind = binds.get(path, {})
        steps = path.split("/")
        above = [binds.get("/".join(steps[:end]), {}) for end in range(2, len(steps) + 1)]
        return {
            "name": steps[-1],
            "control": control.tag,
            "type": bind.get("type"),
            "required": bind.get("required") == "true()",
            "readonly": bind.get("readonly") == "true()",
            "relevant": [with_names(each["relevant"]) for each in above if "relevant" in each],
            "constraint": with_names(bind.get("constraint")),
            "label": text(control.find("label")),
            "hint": text(control.find("hint")),
            "constraint_message": text(None, bind.get("constraintMsg")),
            "choices": choices(control),
        }

    shown = [
        node
        for node in root.find("body").iter()
        if node.tag in CONTROLS or (node.tag == "group" and node.get("ref") and text(node.find("label")))
    ]
    return {
        "title": root.findtext("head/title"),
        "default": next((each.get("lang") for each in translations if each.get("default")), None),
        "questions": [question(node) for node in shown],
    }


def judged(path):
    try:
        return asked(convert(path).xform)
    except PyXFormError as error:
        return {"error": str(error)}


print(json.dumps([judged(path) for path in sys.argv[1:]]))
