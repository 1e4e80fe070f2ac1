SELECT count(*), max(source) FROM request WHERE target LIKE '%checkout%';
