SELECT words, id FROM request WHERE words <> '' ORDER BY words DESC, id LIMIT 20;
