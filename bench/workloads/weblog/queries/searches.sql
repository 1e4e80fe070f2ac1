SELECT upper(words), count(DISTINCT device_id) FROM request WHERE words ILIKE '%MAPS%' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20;
