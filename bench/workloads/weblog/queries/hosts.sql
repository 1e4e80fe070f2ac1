SELECT regexp_replace(source, '^https://(?:m\.)?([^/]*).*$', '\1'), count(*), max(length(source)) FROM request
WHERE source <> '' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20;
