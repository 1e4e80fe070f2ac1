SELECT date_trunc('quarter', joined_at), date_trunc('month', opened_at), count(DISTINCT c.id)
FROM contact c JOIN ticket ON contact_id = c.id GROUP BY 1, 2;
