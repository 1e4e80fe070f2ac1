SELECT device_id, extract(hour FROM received_at)::INTEGER, words, count(*) FROM request
GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3 LIMIT 20;
