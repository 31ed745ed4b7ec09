-- Patients whose details agree, except that one name is written 홍^길동 and the other 홍길동, become
-- one. The patient with the earliest stored study is kept, and can be found by both spellings.
with compared as (
  select patient.*,
    -- A search name lists a spaced Korean, Chinese or Japanese group, and then its joined form.
    array(
      select spelling
      from unnest(spellings) with ordinality as listed (spelling, place)
      where not (spelling like '% %' and spelling ~ '[^ -~]'
        and spellings[place + 1] = replace(spelling, ' ', ''))
      order by place
    ) as joined_name,
    (select min(id) from imaging_studies where imaging_studies.patient = patient.id) as first_study
  from imaging_patients patient, string_to_array(search_name, '=') as spellings
  where patient_id is not null
), merged as (
  select * from (
    select id, search_name, first_value(id) over (
      partition by patient_id, issuer, birth_date, sex, joined_name order by first_study, id
    ) as kept_id
    from compared
  ) grouped
  where id <> kept_id
), moved as (
  update imaging_studies set patient = kept_id from merged where patient = merged.id
), respelled as (
  update imaging_patients kept
  set search_name = kept.search_name || coalesce((
    select string_agg(distinct spelling || '=', '')
    from merged, unnest(string_to_array(merged.search_name, '=')) as spelling
    where kept_id = kept.id and spelling <> all (string_to_array(kept.search_name, '='))
  ), '')
  where kept.id in (select kept_id from merged)
)
delete from imaging_patients where id in (select id from merged);
