SELECT count(*) FROM fact f
WHERE NOT EXISTS (SELECT 1 FROM twin t WHERE t.a = f.a AND t.item_number = f.item_number);
