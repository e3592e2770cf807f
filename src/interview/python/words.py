"""Reading a message as words, so that case, accents, punctuation and the script of its digits do not matter."""

import re

# Phones often lack these letters. OCS gives no unicodedata with which to take accents off.
PLAIN_LETTERS = str.maketrans(
    "àáâãäåāăạçćčèéêëēěẹɛìíîïīĩịñńňŋòóôõöøōọɔùúûüūũụýÿƴśšṣźžżɓɗƙأإآ",
    "aaaaaaaaaccceeeeeeeeiiiiiiinnnnooooooooouuuuuuuyyyssszzzbdkااا",
)
# Apostrophes, accents that stand apart, direction marks, and what dresses an emoji.
UNSEEN = re.compile("['’ʼ`\u0300-\u036f\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufe0f\u20e3\U0001f3fb-\U0001f3ff]")
# Not \w, which leaves out the vowel signs of many scripts.
WORD = re.compile(r'(?:[^\s,;:!?¿¡()\[\]{}"“”«»*_~&|./…–—،؛؟۔。、，！？।፡።-]|(?<=\d)[./](?=\d)|-(?=\d))+')


def plain(text):
    text = UNSEEN.sub("", text.casefold().translate(PLAIN_LETTERS))
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def words_of(text):
    return " ".join(WORD.findall(re.sub(r"(?<=\d)\s*[-–—]\s*(?=\d)", "-", plain(text))))


# On Connect, OCS joins the messages that arrive together, as when a phone comes back online.
def messages_in(text):
    return text.split("\n\n")


def is_one_of(text, phrases):
    read = len(text) <= 200 and words_of(text)
    return any(read == words_of(phrase) for phrase in phrases)


def has_one_of(text, phrases):
    read = " " + words_of(text) + " "
    return any(" " + words_of(phrase) + " " in read for phrase in phrases)
