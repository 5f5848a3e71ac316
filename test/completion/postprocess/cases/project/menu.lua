local menu = { breads = { 'rye', 'spelt' } }

function menu.describe(name, options)
  if options.short then
    return (name:gsub('%s*%(.*%)', ''))
  else
    return ('%s, baked at %d'):format(name, options.hours[1])
  end
end

return menu
