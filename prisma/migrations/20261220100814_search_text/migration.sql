-- Text as it is searched: in lower case, without accents or punctuation. Stored text and queries both pass through it.
-- `%`, `_` and signs such as `+` and `#` are kept, and so is the decimal mark in a number.
-- The columns below store its results, so a migration that changes it must compute them again.
CREATE FUNCTION search_text(text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  folded text := $1;
BEGIN
  IF octet_length(folded) > length(folded) THEN
    -- An acute accent that stands for an apostrophe goes first, since it would decompose into a space.
    folded := normalize(replace(folded, '´', ''), NFKD);
    -- Accents, and the vowel points of Hebrew and Arabic.
    folded := regexp_replace(folded, '[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe0f\ufe20-\ufe2f\u0591-\u05c7\u0640\u064b-\u065f\u0670]', '', 'g');
    -- Punctuation and invisible characters beyond ASCII.
    folded := regexp_replace(folded, '[\u00a1\u00ab\u00ad\u00b7\u00bb\u00bf\u02b9-\u02bf\u200b-\u2027\u202a-\u202e\u2032-\u203a\u2044\u2060\u3001\u3002\u3008-\u3011\u30fb\ufeff]', '', 'g');
    -- Letters that do not decompose. Capitals are listed too, since lower() knows only ASCII in the C locale.
    folded := translate(lower(folded), 'øØłŁđĐðÐħĦŧŦıςẞÆŒÞ', 'oollddddhhttiσßæœþ');
    folded := replace(replace(replace(replace(folded, 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th');
    IF lower('Ж') = 'Ж' THEN
      folded := translate(folded, 'ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩАБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯЂЄЅІЈЉЊЋЏҐ',
        'αβγδεζηθικλμνξοπρστυφχψωабвгдежзиклмнопрстуфхцчшщъыьэюяђєѕіјљњћџґ');
    END IF;
  ELSE
    folded := lower(folded COLLATE "C");
  END IF;
  folded := regexp_replace(folded, '[]["''`!?:;&/(){}-]|[.,](?![0-9])|(?<![0-9])[.,]', '', 'g');
  RETURN replace(folded, ',', '.');
END $$;

-- Generated columns are right however a row is written, by version 0.1.0 too.
ALTER TABLE "Product" ADD COLUMN "searchText" TEXT GENERATED ALWAYS AS (search_text("name" || ' ' || "description")) STORED;

DROP INDEX "Product_text_idx";

-- The keys of the search index: from each character of a word, the next three. Unlike pg_trgm's own index, this one can be
-- asked for a prefix of a key, so it serves words of one or two characters too, and signs and every script in any locale.
CREATE FUNCTION search_keys(text) RETURNS tsvector LANGUAGE plpgsql IMMUTABLE STRICT SET search_path FROM CURRENT AS $$
DECLARE
  plain text := $1;
  others text[];
  keys text[];
BEGIN
  IF plain COLLATE "C" ~ '[^a-z0-9 ]' THEN
    SELECT coalesce(string_agg(word, ' ') FILTER (WHERE is_plain), ''), string_to_array(string_agg(word, ' ') FILTER (WHERE NOT is_plain), NULL)
    INTO plain, others
    FROM (SELECT word, word COLLATE "C" !~ '[^a-z0-9]' AS is_plain FROM unnest(string_to_array($1, ' ')) AS word) AS words;
    keys := ARRAY(SELECT concat(a, b, c) FROM unnest(others, others[2:], others[3:]) AS three (a, b, c) WHERE a <> ' ');
  END IF;
  -- show_trgm is several times faster, but hashes what is not ASCII, and drops signs. It ends a word with a space, and has
  -- no key that starts with the word's last letter.
  RETURN array_to_tsvector(keys || show_trgm(plain));
END $$;

CREATE INDEX "Product_search_idx" ON "Product" USING GIN (search_keys("searchText"));

ALTER TABLE "Category" ADD COLUMN "searchText" TEXT GENERATED ALWAYS AS (search_text("name")) STORED;

ALTER TABLE "User" ADD COLUMN "searchText" TEXT GENERATED ALWAYS AS (search_text("username" || ' ' || "email" || ' ' || "name")) STORED;
