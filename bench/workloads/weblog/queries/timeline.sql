SELECT date_trunc('hour', received_at), count(*), sum(size) FROM request WHERE status <> 304 GROUP BY 1;
