SELECT split_part(path, '/', 2), split_part(path, 'via=', 2), count(DISTINCT contact_id),
  percentile_cont(0.9) WITHIN GROUP (ORDER BY wait_ms)
FROM activity GROUP BY 1, 2;
