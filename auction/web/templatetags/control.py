from django import template

from auction.market.schedules import selectors as schedule_selectors

register = template.Library()
register.simple_tag(schedule_selectors.held_up, name="schedules_held_up")
